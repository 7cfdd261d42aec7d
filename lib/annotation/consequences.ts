import { present } from '../errors.ts';
import type { ReferenceBases } from '../formats/fasta/bases.ts';
import { linesToBytes, readLines } from '../formats/lines.ts';
import type { Definition } from '../formats/vcf/header.ts';
import { readInfo } from '../formats/vcf/info.ts';
import { Column, isHeaderLine, SITE_COLUMNS, siteLine } from '../formats/vcf/record.ts';
import { REFERENCE } from '../tools/aligners/aligner.ts';
import { addConsequences } from '../tools/bcftools.ts';
import { pipeline } from '../tools/pipeline.ts';
import { isPlain } from './alleles.ts';
import type { Variant } from './variant.ts';

/** What the genes are called in a task's folder. */
export const GENES = 'genes.gff3.gz';

export const BCSQ: Definition = {
  id: 'BCSQ',
  number: '.',
  type: 'String',
  description:
    'What each allele alone does to each transcript, from bcftools csq. Format: Consequence|gene|transcript|biotype|strand|amino_acid_change|dna_change',
};

/**
 * Computes the consequences of sorted records. bcftools sees a bare record for each allele, and never the user's own:
 * it would rewrite their numbers, and stop at a symbolic allele or at a REF that is not the reference's.
 */
export async function computeConsequences(
  variants: readonly Variant[],
  reference: ReferenceBases,
  folder: string,
): Promise<void> {
  const asked = variants.flatMap((variant) =>
    variant.alts.flatMap((alt, allele) =>
      variant.isOnReference && isPlain(alt) && alt !== variant.ref ? { variant, allele } : [],
    ),
  );
  if (asked.length === 0) return;
  const header = [
    '##fileformat=VCFv4.2',
    ...reference.contigs.map(({ name }) => `##contig=<ID=${name}>`),
    SITE_COLUMNS,
  ];
  const records = asked.map(({ variant: { contig, position, ref, alts }, allele }, id) =>
    siteLine(reference.nameOf(contig) ?? '', position, String(id), ref, alts[allele] ?? ''),
  );
  const output = pipeline([addConsequences(REFERENCE, GENES)], {
    cwd: folder,
    input: [header, records].map(linesToBytes),
  });

  let received = 0;
  for await (const lines of readLines(output, 'The output of bcftools csq')) {
    for (const record of lines.filter((line) => !isHeaderLine(line)).map((line) => line.split('\t'))) {
      received++;
      const { variant, allele } = present(asked[Number(record[Column.ID])], 'an allele that bcftools csq named');
      const value = readInfo(record[Column.INFO] ?? '').get(BCSQ.id);
      variant.computed = variant.alts.map((_, index) => (index === allele ? value : variant.computed[index]));
    }
  }
  if (received !== asked.length) throw new Error(`bcftools csq turned ${asked.length} alleles into ${received}.`);
}
