import type { Sample } from '../run/run.ts';
import { resultFile, runJsonOf } from '../run/run.ts';
import type { Context } from './context.ts';

const indexed = (suffix: string): string[] => [`${suffix}.tbi`, `${suffix}.csi`, suffix];

const MADE_FROM_READS = {
  germline: indexed('.vcf.gz'),
};

const SUFFIXES = {
  ...MADE_FROM_READS,
  reads: [...Object.values(MADE_FROM_READS).flat(), '.bam.bai', '.bam.csi', '.bam.sbi', '.bam', '.cram.crai', '.cram'],
};

/**
 * Where to write a result, once all that was made from the old one is gone. An old index or VCF beside a new BAM would
 * look right. run.json goes first and is written last, so where it stands, the folder is whole.
 */
export async function clearedFor(
  { run, store }: Context,
  sample: Sample,
  replacing: keyof typeof SUFFIXES,
  suffix: string,
): Promise<string> {
  await store.remove([runJsonOf(run, sample)]);
  await store.remove(SUFFIXES[replacing].map((stale) => resultFile(run, sample, stale)));
  return resultFile(run, sample, suffix);
}
