import { groupBy } from '../../collections.ts';
import { present } from '../../errors.ts';
import type { Contig } from '../../formats/genome.ts';
import { firstIndex, median, sum } from '../../numbers.ts';
import type { EvidenceRow } from '../somatic/pair-evidence.ts';
import { BIN_BASES } from '../somatic/pair-evidence.ts';
import type { Bin, GermlineCopies } from './ratios.ts';
import { gcCurve } from './ratios.ts';
import type { Signal } from './segmentation.ts';
import { segmentEnds } from './segmentation.ts';

export type HetSite = EvidenceRow<'sites'>;

/** A stretch over which depth and B-allele frequency are level. */
export interface Segment {
  readonly contig: number;
  /** 0-based, from `start` up to `end`. */
  readonly start: number;
  readonly end: number;
  readonly germlineCopies: number;
  readonly bins: readonly Bin[];
  readonly sites: number;
  /** The tumour's depth over the normal's, corrected for GC, with its standard error. */
  readonly ratio: number;
  readonly ratioError: number;
  /** The likeliest frequency of the commoner allele. Unlike a mean of folded ones, it is not biased upward near 0.5. */
  readonly baf: number | undefined;
  /** How much less likely each of `BAF_STEPS` + 1 frequencies from 0.5 to 1 is, as a natural logarithm. */
  readonly bafMisfit: Float64Array;
}

export const BAF_STEPS = 250;
/** Even a lost allele is seen in a few reads. */
const ALLELE_ERROR = 0.003;
/** Beyond this many sites, reference bias and the like outweigh chance. */
const TELLING_SITES = 400;
const LEAST_RELATIVE_ERROR = 0.008;
/** A segment is drawn out over masked bins at its ends, but not across a centromere. */
const LONGEST_OVERHANG = 100_000;

export interface Segmented {
  readonly segments: Segment[];
  /** What a bin's count in the tumour would be at a ratio of 1. */
  readonly expected: (bin: Bin) => number;
}

/**
 * The two samples differ in their GC bias, and GC differs between segments. So the bias is first taken from the median
 * of each GC bucket, and then again from how far the bins lie from their own segments.
 */
export function segmentGenome(
  bins: readonly Bin[],
  sites: readonly HetSite[],
  contigs: readonly Contig[],
  copiesOf: GermlineCopies,
): Segmented {
  const sitesByContig = groupBy(sites, ({ contig }) => contig);
  const byContig = [...groupBy(bins, ({ contig }) => contig)].map(([contig, own]) => ({
    bins: own,
    sites: copiesOf(contig) === 2 ? (sitesByContig.get(contig) ?? []) : [],
  }));
  let bias = gcCurve(bins, (near) => median(near.map(({ tumour, normal }) => (tumour + 0.5) / normal)));
  const expected = (bin: Bin): number => bin.normal * (bias[bin.gc] ?? 0);
  const ratioOf = (some: readonly Bin[]): number => sum(some.map(({ tumour }) => tumour)) / sum(some.map(expected));

  let pieces: Bin[][] = [];
  let scatter = 1;
  for (let round = 0; round < 2; round++) {
    scatter = scatterOf(bins, expected);
    pieces = byContig.flatMap((own) => {
      const ends = segmentEnds(
        [depthSignal(own.bins, expected, scatter), alleleSignal(own.bins, own.sites)],
        own.bins.length,
      );
      return ends.map((end, nth) => own.bins.slice(ends[nth - 1] ?? 0, end));
    });
    for (let step = 0; step < 4; step++) {
      const levelled = pieces.flatMap((piece) => {
        const ratio = ratioOf(piece);
        return piece.map((bin) => ({ ...bin, normal: bin.normal * ratio }));
      });
      bias = gcCurve(
        levelled,
        (near) => (0.5 + sum(near.map(({ tumour }) => tumour))) / (0.5 + sum(near.map(({ normal }) => normal))),
      );
    }
  }

  const segments = pieces.map((piece, nth): Segment => {
    const { contig, position: first } = present(piece[0], 'a bin');
    const last = (piece.at(-1)?.position ?? 0) + BIN_BASES;
    const [before, after] = [pieces[nth - 1]?.at(-1), pieces[nth + 1]?.[0]];
    const start = Math.max(
      first - LONGEST_OVERHANG,
      before?.contig === contig ? (before.position + BIN_BASES + first) / 2 : 0,
    );
    const end = Math.min(
      last + LONGEST_OVERHANG,
      after?.contig === contig ? (last + after.position) / 2 : (contigs[contig]?.length ?? last),
    );
    const all = copiesOf(contig) === 2 ? (sitesByContig.get(contig) ?? []) : [];
    const firstFrom = (position: number): number =>
      firstIndex(all.length, (index) => (all[index]?.position ?? 0) >= position);
    const own = all.slice(firstFrom(first), firstFrom(last));
    const [ratio, tumour, normal] = [
      ratioOf(piece),
      sum(piece.map((bin) => bin.tumour)),
      sum(piece.map((bin) => bin.normal)),
    ];
    const chance = ratio * Math.sqrt(scatter * (1 / (tumour + 1) + 1 / normal));
    const ratioError = Math.hypot(chance, LEAST_RELATIVE_ERROR * Math.max(1, ratio));
    return {
      contig,
      start,
      end,
      germlineCopies: copiesOf(contig),
      bins: piece,
      sites: own.length,
      ratio,
      ratioError,
      ...bafOf(own),
    };
  });
  return { segments, expected };
}

/** The arcsine of a binomial share has a variance that depends on the count alone. */
function angleOf(bin: Bin, expected: (bin: Bin) => number): number {
  return Math.atan(Math.sqrt((2 * bin.tumour) / expected(bin)));
}

/** How many times more neighbouring bins differ than counting alone explains. Mates start near each other, for one. */
function scatterOf(bins: readonly Bin[], expected: (bin: Bin) => number): number {
  const steps = bins.slice(1).map((bin, nth) => {
    const before = bins[nth] ?? bin;
    return (
      (4 * (angleOf(bin, expected) - angleOf(before, expected)) ** 2) /
      (1 / (bin.tumour + bin.normal) + 1 / (before.tumour + before.normal))
    );
  });
  // The median of a squared normal variable.
  return Math.max(1, median(steps) / 0.455);
}

function depthSignal(bins: readonly Bin[], expected: (bin: Bin) => number, scatter: number): Signal {
  return {
    values: Float64Array.from(bins, (bin) => angleOf(bin, expected)),
    weights: Float64Array.from(bins, ({ tumour, normal }) => (4 * (tumour + normal)) / scatter),
  };
}

function alleleSignal(bins: readonly Bin[], sites: readonly HetSite[]): Signal {
  const [values, weights] = [new Float64Array(bins.length), new Float64Array(bins.length)];
  let nth = 0;
  for (const { position, ref, alt } of sites) {
    while ((bins[nth]?.position ?? position) + BIN_BASES <= position) nth++;
    if ((bins[nth]?.position ?? Number.POSITIVE_INFINITY) > position) continue;
    const weight = Math.min(ref + alt, 200);
    weights[nth] = (weights[nth] ?? 0) + weight;
    values[nth] =
      (values[nth] ?? 0) + ((Math.abs(ref - alt) / (ref + alt) - (values[nth] ?? 0)) * weight) / (weights[nth] ?? 1);
  }
  return { values, weights };
}

/** Either allele may be the commoner at each site, so the likelihood is that of a mixture. */
function bafOf(sites: readonly HetSite[]): Pick<Segment, 'baf' | 'bafMisfit'> {
  const alike = [...groupBy(sites, ({ ref, alt }) => Math.max(ref, alt) * 1e6 + Math.min(ref, alt)).values()];
  const likelihoods = Float64Array.from({ length: BAF_STEPS + 1 }, (_, step) => {
    const frequency = Math.min(1 - ALLELE_ERROR, 0.5 + step / BAF_STEPS / 2);
    const [common, rare] = [Math.log(frequency), Math.log(1 - frequency)];
    let total = 0;
    for (const group of alike) {
      const [more, fewer] = [Math.max(group[0].ref, group[0].alt), Math.min(group[0].ref, group[0].alt)];
      total += group.length * (more * common + fewer * rare + Math.log1p(Math.exp((more - fewer) * (rare - common))));
    }
    return total;
  });
  const best = Math.max(...likelihoods);
  return {
    baf: sites.length === 0 ? undefined : 0.5 + likelihoods.indexOf(best) / BAF_STEPS / 2,
    bafMisfit: likelihoods.map((likelihood) => (best - likelihood) / (1 + sites.length / TELLING_SITES)),
  };
}
