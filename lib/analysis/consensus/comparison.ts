import * as z from 'zod';
import { groupBy } from '../../collections.ts';
import type { Contig } from '../../formats/genome.ts';
import { coordinate } from '../../formats/genome.ts';
import { Intervals } from '../../formats/intervals.ts';
import { share, sum } from '../../numbers.ts';

/** Where a consensus is not the reference. An insertion follows its one base. */
export interface Difference {
  readonly contig: number;
  /** 0-based, from `start` up to `end`. */
  readonly start: number;
  readonly end: number;
  readonly kind: 'substitution' | 'insertion' | 'deletion' | 'mixed' | 'gap' | 'unresolved';
  readonly ref: string;
  readonly alt: string;
}

/** Neighbouring gaps are one, and so are neighbouring deleted bases. */
export function addDifference(differences: Difference[], next: Difference): void {
  const last = differences.at(-1);
  const goesOn =
    last?.kind === next.kind &&
    last.contig === next.contig &&
    last.end === next.start &&
    (next.kind === 'gap' || next.kind === 'deletion');
  if (goesOn) differences[differences.length - 1] = { ...last, end: next.end, ref: last.ref + next.ref };
  else differences.push(next);
}

/** The two sides of one event, or an event and the reads that are clipped at it, lie no further apart. */
const NEAR_BASES = 70;

/** Keeps one of each cluster of unresolved places, and none beside an indel, a gap or a contig's end, which explain them. */
export function withoutExplained(differences: readonly Difference[], contigs: readonly Contig[]): Difference[] {
  const explained = new Intervals(
    differences
      .filter(
        ({ kind, ref, alt }) =>
          kind === 'gap' || ((kind === 'insertion' || kind === 'deletion') && ref.length + alt.length > 2),
      )
      .map(({ contig, start, end }) => ({ from: coordinate(contig, start), to: coordinate(contig, end) })),
  );
  let last = Number.NEGATIVE_INFINITY;
  return differences.filter(({ kind, contig, start }) => {
    if (kind !== 'unresolved') return true;
    const place = coordinate(contig, start);
    const isAtEnd = start < NEAR_BASES || start + NEAR_BASES > (contigs[contig]?.length ?? 0);
    if (isAtEnd || place - last <= NEAR_BASES || explained.overlaps(place - NEAR_BASES, place + NEAR_BASES))
      return false;
    last = place;
    return true;
  });
}

export const Comparison = z.object({
  /** The share of the reference's positions that have a call. */
  rebuilt: z.number(),
  /** Of those and the inserted bases, the share that agree with the reference. Null if there are none. */
  identity: z.number().nullable(),
  /** Runs of N, and their length. */
  gaps: z.number(),
  gapBases: z.number(),
  substitutions: z.number(),
  insertions: z.number(),
  deletions: z.number(),
  /** IUPAC codes. */
  mixed: z.number(),
  /** Places where many reads break off for no reason that the consensus shows. */
  unresolved: z.number(),
});
export type Comparison = z.infer<typeof Comparison>;

export function compare(differences: readonly Difference[], contigs: readonly Contig[]): Comparison {
  const byKind = groupBy(differences, ({ kind }) => kind);
  const count = (kind: Difference['kind']): number => byKind.get(kind)?.length ?? 0;
  const bases = (kind: Difference['kind']): number =>
    sum(byKind.get(kind)?.map(({ start, end, alt }) => alt.length || end - start) ?? []);
  const length = sum(contigs.map((contig) => contig.length));
  const called = length - bases('gap');
  const agreeing = called - bases('substitution') - bases('mixed') - bases('deletion');
  return {
    rebuilt: share(called, length),
    identity: called === 0 ? null : share(agreeing, called + bases('insertion')),
    gaps: count('gap'),
    gapBases: bases('gap'),
    substitutions: count('substitution'),
    insertions: count('insertion'),
    deletions: count('deletion'),
    mixed: count('mixed'),
    unresolved: count('unresolved'),
  };
}

/** 1-based and inclusive. */
export function* differenceLines(differences: readonly Difference[], contigs: readonly Contig[]): Generator<string> {
  yield ['chromosome', 'start', 'end', 'kind', 'ref', 'alt'].join('\t');
  for (const { contig, start, end, kind, ref, alt } of differences)
    yield [contigs[contig]?.name, start + 1, end, kind, ref || '.', alt || '.'].join('\t');
}
