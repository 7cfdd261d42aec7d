import { groupBy } from '../../collections.ts';
import { type Contig, chromosomeKind, isMitochondrion } from '../../formats/genome.ts';
import { median } from '../../numbers.ts';
import type { EvidenceRow } from '../somatic/pair-evidence.ts';

export type Bin = EvidenceRow<'bins'>;

/** How many copies of a contig the normal has. 0 for one that is left out. */
export type GermlineCopies = (contig: number) => number;

const GC_RANGE = { least: 24, most: 67 };
const FEWEST_NORMAL_READS = 10;
/** A GC bucket takes in its neighbours until it has this many bins. */
const FEWEST_BINS = 60;

export function germlineCopiesOf(contigs: readonly Contig[], sex: 'XX' | 'XY' | undefined): GermlineCopies {
  const kinds = contigs.map(({ name }) =>
    isMitochondrion(name) || /_(alt|decoy|random|fix)$|^(chrUn|HLA-|chrEBV|GL0|KI2|hs37d5)/.test(name)
      ? undefined
      : chromosomeKind(name),
  );
  const copies = { autosome: 2, other: 2, X: sex === 'XY' ? 1 : 2, Y: sex === 'XY' ? 1 : 0 };
  return (contig) => (kinds[contig] === undefined ? 0 : copies[kinds[contig]]);
}

/** For each percent of GC, a typical value of the bins that have about as much. */
export function gcCurve(bins: readonly Bin[], typical: (bins: readonly Bin[]) => number): number[] {
  const buckets = groupBy(bins, ({ gc }) => gc);
  return Array.from({ length: GC_RANGE.most + 1 }, (_, gc) => {
    let near: Bin[] = buckets.get(gc) ?? [];
    if (near.length === 0) return 0;
    for (let reach = 1; near.length < FEWEST_BINS && reach <= 3; reach++)
      near = near.concat(buckets.get(gc - reach) ?? [], buckets.get(gc + reach) ?? []);
    return typical(near);
  });
}

/** Leaves out extremes of GC, and the bins where the normal itself is far from its expected depth. */
export function usableBins(bins: readonly Bin[], copiesOf: GermlineCopies, isTargeted: boolean): Bin[] {
  const fair = bins.filter(
    ({ gc, normal, contig }) =>
      gc >= GC_RANGE.least && gc <= GC_RANGE.most && normal >= FEWEST_NORMAL_READS && copiesOf(contig) > 0,
  );
  const perCopy = ({ normal, contig }: Bin): number => normal / copiesOf(contig);
  const expected = gcCurve(fair, (near) => median(near.map(perCopy)));
  // Capture is uneven by design, and the normal shares that with the tumour.
  const [least, most] = isTargeted ? [0.3, Number.POSITIVE_INFINITY] : [0.5, 1.5];
  return fair.filter(
    (bin) => perCopy(bin) >= least * (expected[bin.gc] ?? 0) && perCopy(bin) <= most * (expected[bin.gc] ?? 0),
  );
}
