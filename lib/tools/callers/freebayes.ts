import { REFERENCE } from '../aligners/aligner.ts';
import type { Caller } from './caller.ts';

/** Time and memory grow steeply with the alleles considered at a place, and noise in a pile-up brings hundreds. */
const MOST_ALLELES = 6;

export const freebayes: Caller = {
  tool: 'freebayes',
  highestPloidy: 64,
  needsGpu: false,
  windowsPerStart: 1,
  call({ ploidy }) {
    // Neighbouring variants stay separate records, which is how databases list them.
    const alleles = ['--haplotype-length', -1, '--use-best-n-alleles', MOST_ALLELES];
    return [
      ['freebayes', '--stdin', '--fasta-reference', REFERENCE, '--ploidy', ploidy, ...alleles],
      ['bcftools', 'view', '--no-version', '-Ou', '--trim-alt-alleles'],
    ];
  },
};
