import { REFERENCE } from '../aligners/aligner.ts';
import type { Caller } from './caller.ts';

/** Pile-ups are thinned before they get here. bcftools' own limits, 250 reads, would drop amplicons' indels. */
const NO_DEPTH_LIMIT = 10_000_000;

export const bcftools: Caller = {
  tool: 'bcftools',
  highestPloidy: 2,
  needsGpu: false,
  windowsPerStart: 1,
  call({ ploidy, sites }) {
    const limits = ['--max-depth', NO_DEPTH_LIMIT, '--max-idepth', NO_DEPTH_LIMIT];
    // Most of a pile-up's time would go on places where every read agrees with the reference.
    const where = ['--fasta-ref', REFERENCE, '--targets-file', sites];
    const ploidyOption = ploidy === 1 ? ['--ploidy', 1] : [];
    return [
      ['bcftools', 'mpileup', '--no-version', '-Ou', ...where, ...limits, '--annotate', 'AD,DP,SP', '-'],
      ['bcftools', 'call', '--no-version', '-Ou', '-m', '--variants-only', '--annotate', 'GQ', ...ploidyOption],
    ];
  },
};
