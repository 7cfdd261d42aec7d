import { InputError } from '../errors.ts';
import type { TileSpan } from '../formats/illumina/clusters.ts';
import {
  rangeOfSpan,
  readClocs,
  readFilter,
  readLocs,
  readTileIndex,
  withHeader,
} from '../formats/illumina/clusters.ts';
import { grouped } from '../numbers.ts';
import type { Store } from '../storage/store.ts';
import { CycleFiles } from './cycle-files.ts';
import { filterFile, type LaneFiles, positionsFile, RunFileError, readRunFile, tileIndexFile } from './run-folder.ts';

export interface Tile {
  readonly allClusters: number;
  /** Those that passed the filter, or all that are stored if the others are wanted too. */
  readonly wantedClusters: number;
  /** These three have an entry for each cluster that is stored in every cycle; `positions` has x and y. */
  readonly passed: Uint8Array;
  readonly positions: Int32Array;
  calls(cycle: number): Promise<Uint8Array>;
}

export interface TileOptions {
  readonly cycles: readonly number[];
  readonly includeNonPf: boolean;
  readonly missingAsN: boolean;
  readonly warn: (warning: string) => void;
}

/** Reads the tiles of one lane. They are best opened in order. */
export class TileReader {
  readonly #store: Store;
  readonly #files: LaneFiles;
  readonly #options: TileOptions;
  readonly #cycles: CycleFiles;
  #sharedPositions: Int32Array | undefined;

  constructor(store: Store, files: LaneFiles, options: TileOptions) {
    this.#store = store;
    this.#files = files;
    this.#options = options;
    this.#cycles = new CycleFiles(store, files);
  }

  async open(tile: number): Promise<Tile> {
    const place = `Lane ${this.#files.lane}, tile ${tile}`;
    const { span, flags, positions } = await this.#clusters(tile).catch((error: unknown) => {
      throw error instanceof RunFileError ? new InputError(`${place}: ${error.message}`) : error;
    });
    const { cycles, includeNonPf, warn } = this.#options;
    const isFiltered = await this.#cycles.omitsFailed(tile, cycles);
    if (isFiltered && includeNonPf)
      warn(`The sequencer did not store the clusters of lane ${this.#files.lane} that failed its filter.`);
    const passing = indexesOfPassing(flags);
    return {
      allClusters: flags.length,
      wantedClusters: includeNonPf && !isFiltered ? flags.length : passing.length,
      passed: isFiltered ? picked(flags, passing) : flags,
      positions: isFiltered
        ? new Int32Array(2 * passing.length).map((_, at) => positions[2 * (passing[at >> 1] ?? 0) + (at & 1)] ?? 0)
        : positions,
      calls: async (cycle) => {
        const read = await this.#cycles.read(span, cycle, passing.length);
        if (read.fault !== undefined) this.#tolerate(`${place}, cycle ${cycle}`, read.fault);
        if (isFiltered) return read.isFiltered ? read.calls : picked(read.calls, passing);
        return read.fault === undefined ? read.calls : Buffer.concat([read.calls], flags.length);
      },
    };
  }

  #tolerate(place: string, fault: string): void {
    if (!this.#options.missingAsN)
      throw new InputError(`${place}: ${fault}\nOr add --missing-as-n, to have its bases as N.`);
    this.#options.warn(`${place} is missing or damaged, so bases of it are N.`);
  }

  async #clusters(tile: number): Promise<{ span: TileSpan; flags: Buffer; positions: Int32Array }> {
    const [store, files] = [this.#store, this.#files];
    const spans =
      files.calls === 'bcl.bgzf' ? await readRunFile(store, tileIndexFile(files), readTileIndex) : undefined;
    const span = spans?.find((candidate) => candidate.tile === tile);
    if (spans && !span)
      throw new RunFileError(`${tileIndexFile(files)} lacks the tile. Copy it from the sequencer again.`);
    const read = <T>(location: string, parse: (bytes: Buffer) => T, bytes: number): Promise<T> =>
      span === undefined
        ? readRunFile(store, location, parse)
        : readRunFile(store, location, (body) => parse(withHeader(body, span)), rangeOfSpan(span, bytes));

    const flags = await read(filterFile(files, tile), readFilter, 1);
    const location = positionsFile(files, tile);
    if (files.positions === 's.locs') this.#sharedPositions ??= await readRunFile(store, location, readLocs);
    const positions =
      this.#sharedPositions ?? (await read(location, files.positions === 'clocs' ? readClocs : readLocs, 8));
    if (positions.length !== 2 * flags.length) {
      const counts = `${grouped(positions.length / 2)} clusters, and ${filterFile(files, tile)} has ${grouped(flags.length)}`;
      throw new RunFileError(`${location} has ${counts}. Copy both from the sequencer again.`);
    }
    return { span: span ?? { tile, first: 0, clusters: flags.length }, flags, positions };
  }
}

function indexesOfPassing(flags: Uint8Array): Int32Array {
  const indexes = new Int32Array(flags.length);
  let count = 0;
  for (let at = 0; at < flags.length; at++) if ((flags[at] ?? 0) & 1) indexes[count++] = at;
  return indexes.subarray(0, count);
}

/** What lies past the end of `values` is zero: no call. */
function picked(values: Uint8Array, indexes: Int32Array): Uint8Array {
  const result = new Uint8Array(indexes.length);
  for (let nth = 0; nth < indexes.length; nth++) result[nth] = values[indexes[nth] ?? 0] ?? 0;
  return result;
}
