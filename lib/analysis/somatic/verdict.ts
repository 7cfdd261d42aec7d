import type { Coordinate } from '../../formats/genome.ts';
import { type Contig, positionAt } from '../../formats/genome.ts';
import { contigLines, filterLine, infoLine } from '../../formats/vcf/header.ts';
import { SITE_COLUMNS } from '../../formats/vcf/record.ts';
import { median, rounded, sum } from '../../numbers.ts';
import { LEAST_MAPPING_QUALITY } from '../limits.ts';
import type { Observation } from './pileup.ts';

/** A possible variant, with what each sample's fragments say of it. */
export interface Site {
  readonly place: Coordinate;
  readonly ref: string;
  readonly alt: string;
  readonly tumour: readonly Observation[];
  readonly normal: readonly Observation[];
  readonly isInPanel: boolean;
}

export interface Support {
  readonly ref: number;
  readonly alt: number;
  readonly depth: number;
  readonly fraction: number;
}

export function wellMapped(observations: readonly Observation[]): Observation[] {
  return observations.filter(({ mappingQuality }) => mappingQuality >= LEAST_MAPPING_QUALITY);
}

export function supportOf(observations: readonly Observation[]): Support {
  const [ref = 0, alt = 0] = ['ref', 'alt'].map(
    (wanted) => observations.filter(({ allele }) => allele === wanted).length,
  );
  return { ref, alt, depth: observations.length, fraction: alt / (observations.length || 1) };
}

interface Weighed extends Site {
  readonly counted: readonly Observation[];
  readonly variant: readonly Observation[];
  readonly inTumour: Support;
  readonly inNormal: Support;
  readonly odds: number;
}

/** As log10 of the odds. The passing one is a prior of about one mutation in two million, for each allele. */
const LEAST_ODDS = { written: 4, passing: 6.3 };

const FILTERS: readonly (readonly [name: string, description: string, fails: (site: Weighed) => boolean])[] = [
  [
    'WeakEvidence',
    `TLOD is under ${LEAST_ODDS.passing}, or fewer than 3 fragments have the variant`,
    ({ odds, inTumour }) => odds < LEAST_ODDS.passing || inTumour.alt < 3,
  ],
  [
    'NormalEvidence',
    "The normal has it, at over a fifth of the tumour's fraction, or in 2 fragments and over 3%",
    ({ inNormal, inTumour }) =>
      inNormal.fraction > inTumour.fraction / 5 || (inNormal.alt >= 2 && inNormal.fraction > 0.03),
  ],
  [
    'NormalDepth',
    'The normal has under 6 fragments, too few to rule out a germline variant',
    ({ normal }) => wellMapped(normal).length < 6,
  ],
  [
    'StrandBias',
    "Under 10% of the variant's fragments are on one strand, unlike the others' (p under 0.001)",
    isStrandBiased,
  ],
  [
    'MappingQuality',
    "The variant's median MAPQ is under 30, or most reads here have a MAPQ under 10",
    ({ variant, counted, tumour }) =>
      median(variant.map(({ mappingQuality }) => mappingQuality)) < 30 || counted.length < tumour.length / 2,
  ],
  [
    'ReadPosition',
    'An SNV that lies, in the median, within 5 bases of the end of an alignment',
    ({ variant, ref, alt }) => ref.length === alt.length && median(variant.map(({ inset }) => inset)) < 5,
  ],
  ['PanelOfNormals', 'The panel of normals has it', ({ isInPanel }) => isInPanel],
];

/** With these two samples' columns last. Their names are put in when the parts are joined. */
export function somaticHeader(contigs: readonly Contig[]): string[] {
  return [
    '##fileformat=VCFv4.2',
    ...contigLines(contigs),
    filterLine('PASS', 'All filters passed'),
    ...FILTERS.map(([name, description]) => filterLine(name, description)),
    infoLine({ id: 'SOMATIC', number: '0', type: 'Flag', description: 'Called in the tumour against its normal' }),
    infoLine({
      id: 'TLOD',
      number: '1',
      type: 'Float',
      description: 'Log10 odds that the tumour has the variant, against sequencing error',
    }),
    '##FORMAT=<ID=GT,Number=1,Type=String,Description="0/1 if the sample is taken to have the variant">',
    '##FORMAT=<ID=DP,Number=1,Type=Integer,Description="Fragments that were counted">',
    '##FORMAT=<ID=AD,Number=R,Type=Integer,Description="Fragments with each allele">',
    '##FORMAT=<ID=AF,Number=A,Type=Float,Description="Allele fraction">',
    `${SITE_COLUMNS}\tFORMAT\tnormal\ttumour`,
  ];
}

export interface SomaticCall {
  readonly line: string;
  readonly passes: boolean;
  readonly inTumour: Support;
}

/** Undefined for what is plainly germline, or plainly noise. */
export function judgeSite(site: Site, contig: string): SomaticCall | undefined {
  const counted = wellMapped(site.tumour);
  // In the normal even a poorly mapped read counts: it shows that the place attracts such reads.
  const [inTumour, inNormal] = [supportOf(counted), supportOf(site.normal)];
  if (inTumour.alt < 2 || (inNormal.alt >= 3 && inNormal.fraction >= 0.2)) return undefined;
  const odds = logOdds(counted, inTumour.fraction, site.ref.length === site.alt.length ? 3 : 1);
  if (odds < LEAST_ODDS.written) return undefined;
  const weighed = {
    ...site,
    counted,
    variant: counted.filter(({ allele }) => allele === 'alt'),
    inTumour,
    inNormal,
    odds,
  };
  const failed = FILTERS.filter(([, , fails]) => fails(weighed)).map(([name]) => name);
  const column = (genotype: string, { depth, ref, alt, fraction }: Support): string =>
    `${genotype}:${depth}:${ref},${alt}:${rounded(fraction, 4)}`;
  const fields = [
    contig,
    positionAt(site.place) + 1,
    '.',
    site.ref,
    site.alt,
    '.',
    failed.join(';') || 'PASS',
    `SOMATIC;TLOD=${rounded(odds, 1)}`,
  ];
  return {
    line: [...fields, 'GT:DP:AD:AF', column('0/0', inNormal), column('0/1', inTumour)].join('\t'),
    passes: failed.length === 0,
    inTumour,
  };
}

/** `outcomes` is how many alleles an error can give. */
function logOdds(observations: readonly Observation[], fraction: number, outcomes: number): number {
  return sum(
    observations.map(({ allele, quality }) => {
      const error = 10 ** (-quality / 10);
      const ratio =
        allele === 'alt' ? (1 - error) / (error / outcomes) : allele === 'ref' ? error / outcomes / (1 - error) : 1;
      return Math.log10(fraction * ratio + 1 - fraction);
    }),
  );
}

/** By a binomial tail, against the strands of the other fragments here: amplicons may all be of one. */
function isStrandBiased({ counted, variant }: Weighed): boolean {
  const isRareReverse = variant.filter(({ isReverse }) => isReverse).length < variant.length / 2;
  const onRare = (observations: readonly Observation[]): number =>
    observations.filter(({ isReverse }) => isReverse === isRareReverse).length;
  const rare = onRare(variant);
  if (rare >= variant.length / 10) return false;
  const expected = (onRare(counted) - rare) / (counted.length - variant.length + 1);
  let [logTerm, tail] = [variant.length * Math.log1p(-expected), 0];
  for (let seen = 0; seen <= rare; seen++) {
    tail += Math.exp(logTerm);
    logTerm += Math.log(((variant.length - seen) / (seen + 1)) * (expected / (1 - expected)));
  }
  return tail < 0.001;
}
