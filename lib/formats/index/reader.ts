import { gunzipSync } from 'node:zlib';
import { ByteReader } from '../byte-reader.ts';
import { compressionOf } from '../compression.ts';
import { CLASSIC_DEPTH, firstBinOfLevel, WINDOW_SHIFT } from './binning.ts';

interface ReadContig {
  /** For each bin, its chunks: begin, end, begin, end… */
  readonly bins: Map<number, bigint[]>;
  /** BAI and TBI: for each window, an offset before which no record overlaps it. */
  readonly windows: bigint[];
  /** CSI has that for the first window of each bin instead. */
  readonly binFloors: Map<number, bigint>;
}

/** Somebody else's BAI, TBI or CSI. */
export class ReadIndex {
  /** The contigs' names, which only an index of text has. */
  readonly names: readonly string[];
  readonly #contigs: ReadContig[] = [];
  readonly #shift: number;
  readonly #depth: number;

  /** Throws a RangeError if the bytes are not a whole index. */
  constructor(file: Buffer) {
    const bytes = compressionOf(file) === 'gzip' ? gunzipSync(file) : file;
    const magic = bytes.toString('latin1', 0, 4);
    if (!['BAI\x01', 'TBI\x01', 'CSI\x01'].includes(magic)) throw new RangeError('It is not a BAI, TBI or CSI index.');
    const reader = new ByteReader(bytes, 4);
    const isCsi = magic === 'CSI\x01';
    this.#shift = isCsi ? reader.u32() : WINDOW_SHIFT;
    this.#depth = isCsi ? reader.u32() : CLASSIC_DEPTH;
    const auxiliary = isCsi ? reader.bytes(reader.u32()) : Buffer.alloc(0);
    const count = reader.u32();
    this.names =
      magic === 'TBI\x01' ? readNames(reader) : auxiliary.length > 0 ? readNames(new ByteReader(auxiliary)) : [];

    while (this.#contigs.length < count) {
      const contig: ReadContig = { bins: new Map(), windows: [], binFloors: new Map() };
      for (let bins = reader.u32(); bins > 0; bins--) {
        const bin = reader.u32();
        if (isCsi) contig.binFloors.set(bin, reader.u64());
        const chunks = reader.list(2 * reader.u32(), () => reader.u64());
        // The bin beyond the real ones holds counts, not chunks.
        if (bin < firstBinOfLevel(this.#depth + 1)) contig.bins.set(bin, chunks);
      }
      this.#contigs.push(isCsi ? contig : { ...contig, windows: reader.list(reader.u32(), () => reader.u64()) });
    }
  }

  /** Where the records that overlap a stretch lie, as sorted pairs of virtual offsets that are apart from each other. */
  chunks(id: number, start: number, end: number): [begin: bigint, end: bigint][] {
    const contig = this.#contigs[id];
    if (contig === undefined) return [];
    const windowOf = (position: number): number =>
      Math.min(Math.floor(position / 2 ** this.#shift), 8 ** this.#depth - 1);
    const [first, last] = [windowOf(start), windowOf(end - 1)];
    let floor = contig.windows[first] ?? contig.windows.at(-1) ?? 0n;
    const found: [bigint, bigint][] = [];
    for (let level = 0; level <= this.#depth; level++) {
      const binAt = (window: number): number =>
        firstBinOfLevel(level) + Math.floor(window / 8 ** (this.#depth - level));
      floor = contig.binFloors.get(binAt(first)) ?? floor;
      for (let bin = binAt(first); bin <= binAt(last); bin++) {
        const offsets = contig.bins.get(bin) ?? [];
        for (let at = 0; at < offsets.length; at += 2) found.push([offsets[at] ?? 0n, offsets[at + 1] ?? 0n]);
      }
    }
    return joined(found.filter(([, to]) => to > floor).map(([from, to]) => [from > floor ? from : floor, to]));
  }
}

function joined(chunks: [bigint, bigint][]): [bigint, bigint][] {
  const apart: [bigint, bigint][] = [];
  for (const chunk of chunks.sort(([a], [b]) => (a < b ? -1 : 1))) {
    const last = apart.at(-1);
    if (last === undefined || chunk[0] > last[1]) apart.push(chunk);
    else if (chunk[1] > last[1]) last[1] = chunk[1];
  }
  return apart;
}

/** After six numbers that say which columns hold what. */
function readNames(reader: ByteReader): string[] {
  reader.bytes(24);
  return reader.bytes(reader.u32()).toString('latin1').split('\0').slice(0, -1);
}
