import type { Contig } from '../../lib/formats/genome.ts';
import { sum } from '../../lib/numbers.ts';
import type { Genome } from './genome.ts';
import type { Random } from './random.ts';
import { simulateReads } from './reads.ts';
import type { Variant } from './variants.ts';
import { haplotypesOf, simulateVariants } from './variants.ts';

/** A stretch of a tumour's genome, with its copies of each of the two haplotypes. */
export interface TrueSegment {
  readonly contig: string;
  readonly start: number;
  readonly end: number;
  readonly copies: readonly [number, number];
}

const STATES = {
  diploid: ['1+1', '1+1', '1+1', '1+1', '1+1', '1+1', '2+1', '2+1', '1+0', '1+0', '2+0', '3+1'],
  doubled: ['2+2', '2+2', '2+2', '2+2', '2+1', '2+1', '2+1', '2+0', '2+0', '3+2', '3+1', '4+2'],
};
export type Karyotype = keyof typeof STATES;

/** Cuts each contig into segments of about `length`, and deals them the states that are typical of such a tumour. */
export function simulateKaryotype(
  random: Random,
  contigs: readonly Contig[],
  kind: Karyotype,
  length: number,
): TrueSegment[] {
  let deck: string[] = [];
  return contigs.flatMap(({ name: contig, length: all }) => {
    const segments: TrueSegment[] = [];
    for (let start = 0; start < all; start = segments.at(-1)?.end ?? all) {
      if (deck.length === 0) deck = [...STATES[kind]];
      const [major = 1, minor = 1] = deck.splice(random.below(deck.length), 1)[0]?.split('+').map(Number) ?? [];
      const end = start + Math.round(length * (0.4 + 1.2 * random.fraction()));
      segments.push({
        contig,
        start,
        end: end > all - length / 4 ? all : end,
        copies: random.below(2) === 0 ? [major, minor] : [minor, major],
      });
    }
    return segments;
  });
}

export function ploidyOf(segments: readonly TrueSegment[]): number {
  return (
    sum(segments.map(({ start, end, copies }) => (end - start) * sum(copies))) /
    sum(segments.map(({ start, end }) => end - start))
  );
}

/** The share of the genome whose major and minor copy numbers were both found. */
export function shareRight(truth: readonly TrueSegment[], called: readonly TrueSegment[]): number {
  const stateOf = ({ copies }: TrueSegment): string => copies.toSorted((a, b) => a - b).join();
  const shared = (a: TrueSegment, b: TrueSegment): number =>
    a.contig === b.contig && stateOf(a) === stateOf(b)
      ? Math.max(0, Math.min(a.end, b.end) - Math.max(a.start, b.start))
      : 0;
  return sum(truth.flatMap((a) => called.map((b) => shared(a, b)))) / sum(truth.map(({ start, end }) => end - start));
}

/** Each is on one haplotype, on `onCopies` of its copies. */
export interface TrueMutation extends Variant {
  readonly onCopies: number;
}

/** Somatic variants that keep clear of the germline's. `onCopies` draws from how many copies there are. */
export function simulateMutations(
  random: Random,
  genome: Genome,
  germline: readonly Variant[],
  segments: readonly TrueSegment[],
  spacing: number,
  onCopies: (copies: number) => number,
): TrueMutation[] {
  const taken = new Set(germline.map(({ contig, position }) => `${contig} ${position >> 4}`));
  return simulateVariants(random, genome, spacing).flatMap((variant) => {
    const { contig, position } = variant;
    const haplotype = random.below(2);
    const segment = segments.find(
      (one) => one.contig === contig && position > one.start + 500 && position < one.end - 500,
    );
    const copies = segment?.copies[haplotype] ?? 0;
    if (copies === 0 || [-1, 0, 1].some((step) => taken.has(`${contig} ${(position >> 4) + step}`))) return [];
    return { ...variant, carriers: [haplotype], onCopies: onCopies(copies) };
  });
}

export interface TumourOptions {
  readonly germline: readonly Variant[];
  readonly mutations: readonly TrueMutation[];
  readonly segments: readonly TrueSegment[];
  readonly purity: number;
  readonly depth: number;
  readonly gcBias: number;
}

/** Pairs of 2×150 from a mixture of tumour and normal cells. At a purity of 0 it is a normal. */
export function* simulateTumourReads(
  random: Random,
  genome: Genome,
  options: TumourOptions,
): Generator<[string, string]> {
  const { germline, mutations, segments, purity, depth, gcBias } = options;
  const copiesOf = ({ contig, start, end, copies }: TrueSegment): string[] =>
    copies.flatMap((count, haplotype) =>
      Array.from({ length: count }, (_, copy) => {
        const own = [...germline, ...mutations.filter(({ onCopies }) => copy < onCopies)]
          .filter(
            (variant) =>
              variant.contig === contig && variant.position > start && variant.position + variant.ref.length < end,
          )
          .map((variant) => ({ ...variant, position: variant.position - start }))
          .sort((a, b) => a.position - b.position);
        return haplotypesOf(new Map([[contig, genome.get(contig)?.slice(start, end) ?? '']]), own)[haplotype] ?? '';
      }),
    );
  const pairs = Math.round((depth * sum([...genome.values()].map(({ length }) => length))) / 300);
  const fromTumour =
    purity === 0
      ? 0
      : Math.round((pairs * purity * ploidyOf(segments)) / (purity * ploidyOf(segments) + 2 * (1 - purity)));
  yield* simulateReads(random, segments.flatMap(copiesOf), { pairs: fromTumour, gcBias, lane: 1 });
  yield* simulateReads(random, haplotypesOf(genome, germline), { pairs: pairs - fromTumour, gcBias, lane: 2 });
}
