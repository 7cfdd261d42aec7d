import { writeDataSet } from '../../example/simulate/data-set.ts';
import { newFolder } from './files.ts';

/** Two lanes of two shards each, with `SMALL_RUN`. The sample is "demo". */
export function smallData(seed = 7) {
  const folder = newFolder();
  return { folder, ...writeDataSet(folder, { seed, contigs: { chr1: 10_000, chr2: 5000 }, pairsPerLane: [700, 600] }) };
}

export const SMALL_RUN = ['--shard-bases', 120_000, '--regions', 2];
