import type { Aligner } from './aligner.ts';
import { bwa } from './bwa.ts';
import { minimap2 } from './minimap2.ts';

export const ALIGNERS = { bwa, minimap2 } satisfies Record<string, Aligner>;
export type AlignerName = keyof typeof ALIGNERS;
