import * as z from 'zod';
import { InputError } from '../../errors.ts';
import { sum } from '../../numbers.ts';
import type { RunRead } from './run-info.ts';

/** A run's cycles, numbered from 1. */
const Cycles = z.array(z.number());

/** What each cycle of a lane is for. */
export const ReadStructure = z.object({
  /** R1, R2 and so on. A read that the sequencer took as an index is no mate. */
  reads: z.array(z.object({ cycles: Cycles, isMate: z.boolean() })),
  indexes: z.array(Cycles),
  umis: z.array(Cycles),
});
export type ReadStructure = z.infer<typeof ReadStructure>;

/** `override` is an OverrideCycles setting, such as U7N1Y143;I8N2;N2I8;Y151, and `place` is where the user gave it. */
export function readStructureOf(reads: readonly RunRead[], override: string | undefined, place: string): ReadStructure {
  const masks = override?.replace(/\s/g, '').toUpperCase().split(/[;,]/).filter(Boolean) ?? reads.map(plainMask);
  const refuse = (): InputError =>
    new InputError(
      `${place}: OverrideCycles "${override}" does not fit the run, which is ${reads.map(plainMask).join(';')}. Account for each read's cycles with Y, I, U and N.`,
    );
  if (masks.length !== reads.length) throw refuse();

  const structure: ReadStructure = { reads: [], indexes: [], umis: [] };
  let cycle = 1;
  for (const [nth, { cycles, isIndex, isReverseComplement }] of reads.entries()) {
    const mask = masks[nth] ?? '';
    const segments = [...mask.matchAll(/([YIUN])(\d+)/g)].map(([, kind, length]) => ({ kind, length: Number(length) }));
    if (!/^([YIUN]\d+)+$/.test(mask) || sum(segments.map(({ length }) => length)) !== cycles) throw refuse();
    // Where RunInfo.xml says that a read runs backwards, the sheet describes it forwards.
    const kinds = (isReverseComplement ? segments.toReversed() : segments).flatMap(({ kind, length }) =>
      Array<string | undefined>(length).fill(kind),
    );
    const cyclesFor = (wanted: string): number[] => kinds.flatMap((kind, at) => (kind === wanted ? cycle + at : []));
    const [bases, index, umi] = [cyclesFor('Y'), cyclesFor('I'), cyclesFor('U')];
    if (bases.length > 0) structure.reads.push({ cycles: bases, isMate: !isIndex });
    // An index read that is masked keeps its place, so that i5 is never taken for i7.
    if (index.length > 0 || isIndex) structure.indexes.push(index);
    if (umi.length > 0) structure.umis.push(umi);
    cycle += cycles;
  }
  return structure;
}

function plainMask({ cycles, isIndex }: RunRead): string {
  return `${isIndex ? 'I' : 'Y'}${cycles}`;
}

/** The cycles of each read, each index and each UMI. */
export function readsIn({ reads, indexes, umis }: ReadStructure): number[][] {
  return [...reads.map(({ cycles }) => cycles), ...indexes, ...umis];
}
