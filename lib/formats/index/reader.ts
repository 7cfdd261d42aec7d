import { gunzipSync } from 'node:zlib';
import { firstIndex } from '../../numbers.ts';
import { ByteReader } from '../byte-reader.ts';
import { CLASSIC_DEPTH, firstBinOfLevel, firstWindowOfBin, WINDOW_SHIFT } from './binning.ts';

/** From this window on, no record of the contig lies before this virtual offset. */
type Floor = readonly [window: number, offset: bigint];

/** Somebody else's TBI or CSI, as far as it is needed to start reading at a position. */
export class TabixIndex {
  readonly names: readonly string[];
  /** For each contig, by window. */
  readonly #floors: Floor[][];
  readonly #windowBases: number;

  /** Throws if the bytes are not a whole index. */
  constructor(file: Buffer) {
    const reader = new ByteReader(gunzipSync(file));
    const magic = reader.bytes(4).toString('latin1');
    if (magic !== 'TBI\x01' && magic !== 'CSI\x01') throw new RangeError('It is neither TBI nor CSI.');
    const isCsi = magic === 'CSI\x01';
    this.#windowBases = 2 ** (isCsi ? reader.u32() : WINDOW_SHIFT);
    const depth = isCsi ? reader.u32() : CLASSIC_DEPTH;
    const settings = isCsi ? new ByteReader(reader.bytes(reader.u32())) : reader;
    const count = reader.u32();
    // The names follow six numbers that say which columns hold what.
    settings.bytes(24);
    this.names = settings.bytes(settings.u32()).toString('latin1').split('\0').slice(0, -1);
    this.#floors = reader.list(count, () => readFloors(reader, isCsi, depth));
  }

  /** Where to start reading so as to miss no record that reaches the position, or any later one. */
  offsetAt(contig: number, position: number): bigint | undefined {
    const [floors = [], window] = [this.#floors[contig], Math.floor(position / this.#windowBases)];
    return floors[firstIndex(floors.length, (index) => (floors[index]?.[0] ?? 0) > window) - 1]?.[1];
  }
}

/** TBI has a floor for every window, and CSI one for the first window of each bin. */
function readFloors(reader: ByteReader, isCsi: boolean, depth: number): Floor[] {
  let floors: Floor[] = [];
  let first: bigint | undefined;
  for (let bins = reader.u32(); bins > 0; bins--) {
    const [bin, floor] = [reader.u32(), isCsi ? reader.u64() : 0n];
    const [begin] = reader.list(2 * reader.u32(), () => reader.u64());
    // The bin beyond the real ones holds counts, not chunks.
    if (bin >= firstBinOfLevel(depth + 1) || begin === undefined) continue;
    if (first === undefined || begin < first) first = begin;
    floors.push([firstWindowOfBin(bin, depth), floor]);
  }
  if (!isCsi) floors = reader.list(reader.u32(), () => reader.u64()).map((offset, window) => [window, offset]);
  const start = first;
  // Some indexers write 0 for the empty windows before a contig's first record.
  return start === undefined
    ? []
    : [[-1, start], ...floors.filter(([, offset]) => offset > start).sort(([a], [b]) => a - b)];
}
