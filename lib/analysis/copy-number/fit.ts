import { firstIndex, sum } from '../../numbers.ts';
import type { EvidenceRow } from '../somatic/pair-evidence.ts';
import type { Segment } from './segments.ts';
import { BAF_STEPS } from './segments.ts';

export interface Solution {
  readonly purity: number;
  readonly ploidy: number;
  /** The depth ratio of a stretch with two copies in every cell. */
  readonly scale: number;
  /** Lower is better. */
  readonly score: number;
}

export interface CopyState {
  readonly major: number;
  readonly minor: number;
}

export type Mutation = EvidenceRow<'mutations'>;

export const PURITIES = Array.from({ length: 93 }, (_, step) => (8 + step) / 100);
/** From 1 to 8, half a percent apart. */
const PLOIDIES = Array.from({ length: 418 }, (_, step) => 1.005 ** step);
/** The longest ones say all that there is to say. */
const MOST_SEGMENTS = 200;

const COST = { event: 0.4, doubling: 0.12, impossibleMutation: 3 };

export function copiesIn(
  { ratio, germlineCopies }: Segment,
  { purity, scale }: Pick<Solution, 'purity' | 'scale'>,
): number {
  return (germlineCopies * (ratio / scale - (1 - purity))) / purity;
}

/** As a negative log likelihood. */
function misfitOf(segment: Segment, major: number, minor: number, purity: number, scale: number): number {
  const mixed = purity * (major + minor) + segment.germlineCopies * (1 - purity);
  const deviation = (segment.ratio - (scale * mixed) / segment.germlineCopies) / segment.ratioError;
  const baf = mixed === 0 ? 0.5 : (purity * major + 1 - purity) / mixed;
  return deviation ** 2 / 2 + (segment.bafMisfit[Math.round((baf - 0.5) * 2 * BAF_STEPS)] ?? 0);
}

/** Shows each whole state near a segment's copy number. */
function forEachState(
  segment: Segment,
  purity: number,
  scale: number,
  look: (major: number, minor: number, misfit: number) => void,
): void {
  const below = Math.max(0, Math.floor(copiesIn(segment, { purity, scale })));
  for (let total = below; total <= below + 1; total++) {
    for (let minor = 0; minor <= (segment.germlineCopies === 2 ? Math.min(total / 2, 12) : 0); minor++)
      look(total - minor, minor, misfitOf(segment, total - minor, minor, purity, scale));
  }
}

export function stateOf(segment: Segment, { purity, scale }: Solution): CopyState {
  let best = { major: 0, minor: 0, misfit: Number.POSITIVE_INFINITY };
  forEachState(segment, purity, scale, (major, minor, misfit) => {
    // Where the reads cannot tell, the more even state needs fewer events.
    const cost = misfit + 0.1 * (major - minor);
    if (cost < best.misfit) best = { major, minor, misfit: cost };
  });
  return { major: best.major, minor: best.minor };
}

/**
 * Scores every purity and ploidy: by how far the segments lie from whole copy numbers, and by the gains and losses that
 * lead there from 1+1, or from 2+2 after one doubling. The misfit grows slowly, since some segments are subclonal.
 */
export function scoreAll(segments: readonly Segment[], mutations: readonly Mutation[]): Solution[] {
  const diploid = segments.filter(({ germlineCopies }) => germlineCopies === 2);
  const meanRatio =
    sum(diploid.map(({ ratio, bins }) => ratio * bins.length)) / sum(diploid.map(({ bins }) => bins.length));
  const longest = diploid.toSorted((a, b) => b.bins.length - a.bins.length).slice(0, MOST_SEGMENTS);
  const allBins = sum(longest.map(({ bins }) => bins.length));
  const floors = longest.map((segment) => fractionFloors(segment, mutations));
  const allMutations = sum(floors.map(({ length }) => length));

  const solutionAt = (purity: number, ploidy: number): Solution => {
    const scale = (2 * meanRatio) / (2 - 2 * purity + purity * ploidy);
    let [single, doubled, impossible] = [0, COST.doubling, 0];
    longest.forEach((segment, nth) => {
      let [fromOne, fromTwo, most, least] = [
        Number.POSITIVE_INFINITY,
        Number.POSITIVE_INFINITY,
        0,
        Number.POSITIVE_INFINITY,
      ];
      forEachState(segment, purity, scale, (major, minor, misfit) => {
        const cost = Math.log1p(misfit);
        fromOne = Math.min(fromOne, cost + COST.event * (Math.abs(major - 1) + Math.abs(minor - 1)));
        fromTwo = Math.min(fromTwo, cost + COST.event * (Math.abs(major - 2) + Math.abs(minor - 2)));
        if (misfit < least) [most, least] = [major, misfit];
      });
      single += (fromOne * segment.bins.length) / allBins;
      doubled += (fromTwo * segment.bins.length) / allBins;
      // No mutation can be on more copies than the major allele has. Only that tells 2+2 with no lost allele from 1+1.
      const [own = [], highest] = [floors[nth], (purity * most * scale) / (2 * segment.ratio)];
      impossible += own.length - firstIndex(own.length, (index) => (own[index] ?? 0) > highest);
    });
    return {
      purity,
      ploidy,
      scale,
      score: Math.min(single, doubled) + (COST.impossibleMutation * impossible) / (allMutations + 10),
    };
  };
  return PURITIES.flatMap((purity) => PLOIDIES.map((ploidy) => solutionAt(purity, ploidy)));
}

/** For each mutation in a segment, the lowest that its true allele fraction can plausibly be. Sorted. */
function fractionFloors({ contig, start, end }: Segment, mutations: readonly Mutation[]): number[] {
  return mutations
    .filter((mutation) => mutation.contig === contig && mutation.position >= start && mutation.position < end)
    .map(({ alt, depth }) => Math.sin(Math.max(0, Math.asin(Math.sqrt(alt / depth)) - 1 / Math.sqrt(depth))) ** 2)
    .sort((a, b) => a - b);
}
