/** The columns of a VCF record (VCF specification, section 1.6). */
export const Column = {
  CHROM: 0,
  POS: 1,
  ID: 2,
  REF: 3,
  ALT: 4,
  QUAL: 5,
  FILTER: 6,
  INFO: 7,
  FORMAT: 8,
  SAMPLE: 9,
} as const;

/** A record split at its tabs. Whatever is not looked at stays exactly as it was written. */
export type VcfRecord = string[];

export function isHeaderLine(line: string): boolean {
  return line.startsWith('#');
}

/** 0-based. */
export function positionOf(record: VcfRecord): number {
  return Math.max(0, Number(record[Column.POS]) - 1);
}

/** How many reference bases the record covers, as an index counts them: by END if it has one, or else by REF. */
export function spanOf(record: VcfRecord): number {
  const info = record[Column.INFO] ?? '';
  const [, end] = (info.includes('END=') ? /(?:^|;)END=(\d+)/.exec(info) : undefined) ?? [];
  const stated = Number(end ?? 0) - positionOf(record);
  return stated > 0 ? stated : record[Column.REF]?.length || 1;
}

export function sampleValue(record: VcfRecord, key: string, sample = 0): string | undefined {
  const index = record[Column.FORMAT]?.split(':').indexOf(key) ?? -1;
  return record[Column.SAMPLE + sample]?.split(':')[index];
}

/** The allele numbers in a sample's genotype, less any that are unknown. */
export function calledAlleles(record: VcfRecord, sample = 0): number[] {
  return (sampleValue(record, 'GT', sample)?.match(/\d+/g) ?? []).map(Number);
}

/** Reads for each allele, the reference first. */
export function alleleDepths(record: VcfRecord, sample = 0): number[] {
  return (sampleValue(record, 'AD', sample)?.split(',') ?? []).map((depth) => Number(depth) || 0);
}

/** The last header line of a VCF with no samples. */
export const SITE_COLUMNS = '#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO';

/** A record that says nothing but its alleles. The position is 0-based. */
export function siteLine(contig: string, position: number, id: string, ref: string, alt: string): string {
  return `${contig}\t${position + 1}\t${id}\t${ref}\t${alt}\t.\t.\t.`;
}
