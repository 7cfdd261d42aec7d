import { filterLine } from '../../formats/vcf/header.ts';
import type { VcfRecord } from '../../formats/vcf/record.ts';
import { Column, sampleValue } from '../../formats/vcf/record.ts';
import { sum } from '../../numbers.ts';

export const STRUCTURAL_FILTERS = [
  filterLine('NormalEvidence', 'The normal has 2 reads or pairs with the junction, or over 3%'),
  filterLine('NormalUnchecked', 'The normal could not be used here, so it may be germline'),
];

const FEWEST_NORMAL_READS = 6;

function supportIn(record: VcfRecord, sample: number): { alt: number; all: number } {
  const [pairs = 0, reads = 0, ...others] = ['DV', 'RV', 'DR', 'RR'].map(
    (key) => Number(sampleValue(record, key, sample)) || 0,
  );
  return { alt: pairs + reads, all: pairs + reads + sum(others) };
}

/**
 * Takes a record of delly's, with the normal's column before the tumour's if it has one, and adds the filters that the
 * normal calls for. Undefined if it is not in the tumour at all.
 */
export function againstNormal(record: VcfRecord): VcfRecord | undefined {
  const hasNormal = record.length > Column.SAMPLE + 1;
  if (hasNormal && supportIn(record, 1).alt === 0) return undefined;
  const { alt, all } = hasNormal ? supportIn(record, 0) : { alt: 0, all: 0 };
  const own =
    alt >= 2 || alt > 0.03 * all ? 'NormalEvidence' : all < FEWEST_NORMAL_READS ? 'NormalUnchecked' : undefined;
  return record.with(
    Column.FILTER,
    [record[Column.FILTER], own].filter((name) => name !== undefined && name !== 'PASS').join(';') || 'PASS',
  );
}
