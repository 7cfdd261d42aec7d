import { bcftools } from './bcftools.ts';
import type { Caller } from './caller.ts';
import { freebayes } from './freebayes.ts';
import { haplotypecaller } from './haplotypecaller.ts';

export const CALLERS = { bcftools, freebayes, haplotypecaller } satisfies Record<string, Caller>;
export type CallerName = keyof typeof CALLERS;
