import { availableParallelism } from 'node:os';
import type { NonEmpty } from '../collections.ts';
import { UNPLACED_NAME } from '../formats/region-text.ts';
import { clamp, MIB, sum } from '../numbers.ts';
import type { Decoding } from '../splits/alignments.ts';
import type { OpenSplit } from '../splits/plan.ts';
import { DEFAULT_SPLIT_SIZE, planAll } from '../splits/plan.ts';
import type { Source } from '../splits/source.ts';
import { openSources } from '../splits/sources.ts';
import type { Store } from '../storage/store.ts';
import type { FileOptions } from './file-options.ts';
import { fromHere } from './option-values.ts';
import { warn } from './output.ts';

/** Enough that the last tasks, which leave cores idle, are a small share of the time. */
const SPLITS_PER_THREAD = 8;
const SHOWN_WARNINGS = 20;

export interface FileInput {
  readonly sources: NonEmpty<Source>;
  readonly splits: readonly OpenSplit[];
  readonly decoding: Decoding;
  readonly threads: number;
}

/** Opens and splits the input of `count` or `convert`. */
export async function openFileInput(store: Store, paths: readonly string[], options: FileOptions): Promise<FileInput> {
  const { validation = 'strict', threads = availableParallelism(), region = [], targets, unplaced } = options;
  let warnings = 0;
  const warnOfFirst = (message: string): void => {
    if (++warnings <= SHOWN_WARNINGS) warn(message);
    else if (warnings === SHOWN_WARNINGS + 1) warn('there are more, which are not shown.');
  };
  const decoding = { store, validation, warn: warnOfFirst };
  const sources = await openSources(store, paths.map(fromHere), decoding);
  const bytes = sum(sources.map(({ file }) => file.size));
  const splitSize =
    options.splitSize ?? clamp(Math.ceil(bytes / threads / SPLITS_PER_THREAD), 4 * MIB, DEFAULT_SPLIT_SIZE);
  const regions = unplaced ? [...region, UNPLACED_NAME] : region;
  const splits = await planAll(store, sources, { ...decoding, splitSize, regions, bed: targets && fromHere(targets) });
  return { sources, splits, decoding, threads };
}
