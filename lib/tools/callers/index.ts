import { bcftools } from './bcftools.ts';
import type { Caller } from './caller.ts';
import { freebayes } from './freebayes.ts';

export const CALLERS = { bcftools, freebayes } satisfies Record<string, Caller>;
export type CallerName = keyof typeof CALLERS;
