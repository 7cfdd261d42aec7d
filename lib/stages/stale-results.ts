import { resultFile, runJsonOf, type Sample } from '../run/run.ts';
import type { Context } from './context.ts';

const VCF_SUFFIXES = ['.vcf.gz.tbi', '.vcf.gz.csi', '.vcf.gz'];
const SUFFIXES = { vcf: VCF_SUFFIXES, bam: [...VCF_SUFFIXES, '.bam.bai', '.bam.csi', '.bam'] };

/**
 * Before a result is replaced, all that was made from the old one goes. An old index or VCF beside a new BAM would
 * look right. run.json goes first and is written last, so where it stands, the folder is whole.
 */
export async function removeStaleResults(
  { run, store }: Context,
  sample: Sample,
  replacing: keyof typeof SUFFIXES,
): Promise<void> {
  await store.remove([runJsonOf(run, sample)]);
  await store.remove(SUFFIXES[replacing].map((suffix) => resultFile(run, sample, suffix)));
}
