import { collect } from '../bytes.ts';
import { messageOf } from '../errors.ts';
import { dataLength, readBlock } from '../formats/bgzf/block.ts';
import { blocksOf } from '../formats/bgzf/stream.ts';
import { DamagedDataError } from '../formats/framing.ts';
import type { CbclHeader } from '../formats/illumina/base-calls.ts';
import {
  BCL_HEADER_BYTES,
  CBCL_HEADER_BYTES,
  readBcl,
  readCbclHeader,
  readCbclTile,
} from '../formats/illumina/base-calls.ts';
import type { TileSpan } from '../formats/illumina/clusters.ts';
import { grouped } from '../numbers.ts';
import type { Store } from '../storage/store.ts';
import { MissingFileError } from '../storage/store.ts';
import { asRunFileError, cycleFile, type LaneFiles, RunFileError, readRunFile } from './run-folder.ts';

export interface CycleCalls {
  readonly calls: Uint8Array;
  /** Whether they are only those of the clusters that passed the filter. */
  readonly isFiltered?: boolean;
  /** Why there are too few. */
  readonly fault?: string;
}

/** Reads one cycle of one tile, from whichever kind of file the lane has. */
export class CycleFiles {
  readonly #store: Store;
  readonly #files: LaneFiles;
  readonly #headers = new Map<string, Promise<CbclHeader>>();
  /** For each .bcl.bgzf, the last block that was read: where it starts in the file, and in the data. */
  readonly #reached = new Map<string, { block: number; data: number }>();

  constructor(store: Store, files: LaneFiles) {
    this.#store = store;
    this.#files = files;
  }

  async omitsFailed(tile: number, cycles: readonly number[]): Promise<boolean> {
    if (this.#files.calls !== 'cbcl') return false;
    const headers = await Promise.allSettled(cycles.map((cycle) => this.#header(cycleFile(this.#files, tile, cycle))));
    for (const header of headers)
      if (header.status === 'rejected' && !(header.reason instanceof RunFileError)) throw header.reason;
    return headers.some((header) => header.status === 'fulfilled' && header.value.isFiltered);
  }

  async read(span: TileSpan, cycle: number, passing: number): Promise<CycleCalls> {
    const [location, format] = [cycleFile(this.#files, span.tile, cycle), this.#files.calls];
    try {
      if (format === 'cbcl') return await this.#fromCbcl(location, span, passing);
      const calls =
        format === 'bcl.bgzf'
          ? await this.#fromBgzf(location, span)
          : readBcl(await collect(this.#store.read(location)), format === 'bcl.gz', span.clusters);
      if (calls.length === span.clusters) return { calls };
      const counts = `${grouped(calls.length)} of the tile's ${grouped(span.clusters)} clusters`;
      return { calls, fault: `${location} ends after ${counts}. Copy it from the sequencer again.` };
    } catch (caught) {
      const error = asRunFileError(caught, location);
      if (!(error instanceof RunFileError)) throw error;
      return { calls: new Uint8Array(0), fault: error.message };
    }
  }

  #header(location: string): Promise<CbclHeader> {
    const header =
      this.#headers.get(location) ??
      readRunFile(this.#store, location, readCbclHeader, { start: 0, end: CBCL_HEADER_BYTES });
    this.#headers.set(location, header);
    return header;
  }

  async #fromCbcl(location: string, { tile, clusters }: TileSpan, passing: number): Promise<CycleCalls> {
    const header = await this.#header(location);
    const [block, expected] = [header.tiles.get(tile), header.isFiltered ? passing : clusters];
    if (block?.clusters !== expected)
      throw new DamagedDataError(
        `It has ${grouped(block?.clusters ?? 0)} of the tile's ${grouped(expected)} clusters.`,
      );
    const bytes = await collect(this.#store.read(location, { start: block.start, end: block.end }));
    return { calls: readCbclTile(bytes, header, expected), isFiltered: header.isFiltered };
  }

  /** Each block states its lengths, so those before the tile are passed over without being inflated. */
  async #fromBgzf(location: string, { first, clusters }: TileSpan): Promise<Buffer> {
    const file = await this.#store.stat(location);
    if (file === undefined) throw new MissingFileError(location);
    const [from, to] = [BCL_HEADER_BYTES + first, BCL_HEADER_BYTES + first + clusters];
    const reached = this.#reached.get(location);
    let { block, data } = reached !== undefined && reached.data <= from ? reached : { block: 0, data: 0 };
    const pieces: Buffer[] = [];
    for await (const bytes of blocksOf(this.#store.read(file, { start: block, end: file.size }))) {
      this.#reached.set(location, { block, data });
      if (data + dataLength(bytes) > from)
        pieces.push(inflatedBlock(bytes).subarray(Math.max(0, from - data), to - data));
      [block, data] = [block + bytes.length, data + dataLength(bytes)];
      if (data >= to) break;
    }
    return Buffer.concat(pieces);
  }
}

function inflatedBlock(block: Buffer): Buffer {
  try {
    return readBlock(block);
  } catch (error) {
    throw new DamagedDataError(`A block cannot be inflated (${messageOf(error)}).`);
  }
}
