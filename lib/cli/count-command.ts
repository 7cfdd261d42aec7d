import pMap from 'p-map';
import { sum } from '../numbers.ts';
import { countIn } from '../splits/read.ts';
import type { Store } from '../storage/store.ts';
import { openFileInput } from './file-input.ts';
import type { FileOptions } from './file-options.ts';
import { answer } from './output.ts';

/** Prints the number of records. */
export async function countCommand(paths: readonly string[], options: FileOptions, store: Store): Promise<void> {
  const { splits, decoding, threads } = await openFileInput(store, paths, options);
  const records = sum(
    await pMap(splits, ({ source, split }) => countIn(source, split, decoding), { concurrency: threads }),
  );
  answer({ records }, String(records));
}
