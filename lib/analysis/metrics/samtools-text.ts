import { Flag, NOT_PRIMARY } from '../../formats/bam/record.ts';
import { countOf, entriesOf } from '../histogram.ts';
import type { Measured } from './metrics.ts';
import { flagged, insertBulk, type Metrics, pairsByInsert, Trait } from './metrics.ts';

// The reports of samtools, as MultiQC reads them.

const { paired, properPair, unmapped, mateUnmapped, first, second, secondary, supplementary, duplicate, failed } = Flag;

export function flagstatLines({ records }: Metrics): string[] {
  const count = (all: number, none = 0): number[] => [
    flagged(records, all, none | failed),
    flagged(records, all | failed, none),
  ];
  const line = (counts: number[], words: string, of?: number[]): string => {
    const rates = of?.map((whole, nth) =>
      whole === 0 ? 'N/A' : `${((100 * (counts[nth] ?? 0)) / whole).toFixed(2)}%`,
    );
    return `${counts.join(' + ')} ${words}${rates ? ` (${rates.join(' : ')})` : ''}`;
  };
  const [pairs, bothMapped] = [count(paired, NOT_PRIMARY), NOT_PRIMARY | unmapped | mateUnmapped];
  return [
    line(count(0), 'in total (QC-passed reads + QC-failed reads)'),
    line(count(0, NOT_PRIMARY), 'primary'),
    line(count(secondary), 'secondary'),
    line(count(supplementary, secondary), 'supplementary'),
    line(count(duplicate), 'duplicates'),
    line(count(duplicate, NOT_PRIMARY), 'primary duplicates'),
    line(count(0, unmapped), 'mapped', count(0)),
    line(count(0, unmapped | NOT_PRIMARY), 'primary mapped', count(0, NOT_PRIMARY)),
    line(pairs, 'paired in sequencing'),
    line(count(paired | first, NOT_PRIMARY), 'read1'),
    line(count(paired | second, NOT_PRIMARY), 'read2'),
    line(count(paired | properPair, NOT_PRIMARY | unmapped), 'properly paired', pairs),
    line(count(paired, bothMapped), 'with itself and mate mapped'),
    line(count(paired | mateUnmapped, NOT_PRIMARY | unmapped), 'singletons', pairs),
    line(count(paired | Trait.mateElsewhere, bothMapped), 'with mate mapped to a different chr'),
    line(
      count(paired | Trait.mateElsewhere | Trait.qualityFive, bothMapped),
      'with mate mapped to a different chr (mapQ>=5)',
    ),
  ];
}

export function idxstatsLines({ metrics, contigs }: Measured): string[] {
  const line = (name: string, length: number, id: number): string =>
    [name, length, metrics.contigs[id]?.mapped ?? 0, metrics.contigs[id]?.unmapped ?? 0].join('\t');
  return [...contigs.map(({ name, length }, id) => line(name, length, id)), line('*', 0, -1)];
}

/** The summary numbers that need no look at each base, and the insert sizes. */
export function statsLines(metrics: Metrics): string[] {
  const { records, bases, alignedBases, edits } = metrics;
  const skipped = NOT_PRIMARY | Trait.noBases;
  const reads = (all: number, none = 0): number => flagged(records, all, none | skipped);
  const pairs = pairsByInsert(metrics);
  const { sizes, mean, deviation } = insertBulk(pairs.all);
  const [total, length] = [reads(0), flagged(bases, 0, skipped)];
  const summary = {
    'raw total sequences': total,
    'filtered sequences': 0,
    sequences: total,
    'is sorted': 1,
    '1st fragments': total - reads(paired | second),
    'last fragments': reads(paired | second),
    'reads mapped': reads(0, unmapped),
    'reads mapped and paired': reads(paired, unmapped | mateUnmapped),
    'reads unmapped': reads(unmapped),
    'reads properly paired': reads(paired | properPair, unmapped),
    'reads paired': reads(paired),
    'reads duplicated': flagged(records, duplicate, secondary | Trait.noBases),
    'reads MQ0': reads(Trait.qualityZero, unmapped),
    'reads QC failed': reads(failed),
    'non-primary alignments': flagged(records, secondary),
    'supplementary alignments': flagged(records, supplementary, secondary),
    'total length': length,
    'bases mapped': flagged(bases, 0, skipped | unmapped),
    'bases mapped (cigar)': alignedBases,
    'bases trimmed': 0,
    'bases duplicated': flagged(bases, duplicate, secondary),
    mismatches: edits,
    'error rate': Math.fround(Math.fround(edits) / Math.fround(alignedBases || 1))
      .toExponential(6)
      .replace(/e([+-])(\d)$/, 'e$10$2'),
    'average length': Math.round(length / (total || 1)),
    'insert size average': mean.toFixed(1),
    'insert size standard deviation': deviation.toFixed(1),
    'inward oriented pairs': countOf(pairs.inward),
    'outward oriented pairs': countOf(pairs.outward),
    'pairs with other orientation': countOf(pairs.other),
    'pairs on different chromosomes': Math.floor(reads(paired | Trait.mateElsewhere, unmapped | mateUnmapped) / 2),
    'percentage of properly paired reads (%)': ((100 * reads(paired | properPair, unmapped)) / (total || 1)).toFixed(1),
  };
  const rows = (entriesOf(sizes).at(-1)?.[0] ?? -1) + 1;
  return [
    '# Written by shardseq. MultiQC knows the format by the words "This file was produced by samtools stats".',
    ...Object.entries(summary).map(([name, value]) => `SN\t${name}:\t${value}`),
    ...Array.from({ length: rows }, (_, size) =>
      ['IS', size, ...[pairs.all, pairs.inward, pairs.outward, pairs.other].map((kind) => kind[size] ?? 0)].join('\t'),
    ),
  ];
}
