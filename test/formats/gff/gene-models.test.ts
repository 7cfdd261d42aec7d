import { expect, it } from 'vitest';
import { collect } from '../../../lib/bytes.ts';
import { writeEnsemblStyle } from '../../../lib/formats/gff/ensembl-style.ts';
import { readFeatures } from '../../../lib/formats/gff/features.ts';
import { readTranscripts } from '../../../lib/formats/gff/gene-models.ts';

async function rewrite(lines: string[]) {
  const rows = lines.map((line) =>
    line.startsWith('#') ? line : line.replace(/^(\S+) (\S+) (\S+) (\S+) (\S+) /, '$1\t.\t$2\t$3\t$4\t.\t-\t$5\t'),
  );
  const text = await collect(
    writeEnsemblStyle(await readTranscripts(readFeatures([rows], [{ name: 'chr7', length: 1000 }], 'genes.gff3'))),
  );
  return String(text).replaceAll('\t', ' ').trimEnd().split('\n');
}

const EXPECTED = [
  'chr7 . gene 100 500 . - . ID=gene:G1;Name=ABC;biotype=protein_coding',
  'chr7 . transcript 100 500 . - . ID=transcript:T1;Parent=gene:G1;biotype=protein_coding',
  'chr7 . exon 100 200 . - . Parent=transcript:T1',
  'chr7 . exon 400 500 . - . Parent=transcript:T1',
  'chr7 . CDS 151 200 . - 2 Parent=transcript:T1',
  'chr7 . CDS 400 439 . - 0 Parent=transcript:T1',
  'chr7 . five_prime_UTR 440 500 . - . Parent=transcript:T1',
  'chr7 . three_prime_UTR 100 150 . - . Parent=transcript:T1',
];
const parts = (contig: string, parent: string, more = '') => [
  `${contig} exon 400 500 . Parent=${parent}`,
  `${contig} CDS 400 439 0 Parent=${parent}${more}`,
  `${contig} CDS 151 200 2 Parent=${parent}${more}`,
  `${contig} exon 100 200 . Parent=${parent}`,
];
const NCBI = [
  'NC_000007.14 region 1 1000 . ID=NC_000007.14:1..1000;Name=7;chromosome=7;genome=chromosome',
  'NC_000007.14 gene 100 500 . ID=gene-G1;Name=ABC;gene_biotype=protein_coding',
  'NC_000007.14 mRNA 100 500 . ID=rna-T1;Parent=gene-G1;Name=NM_1.1;gbkey=mRNA',
  ...parts('NC_000007.14', 'rna-T1', ';ID=cds-P1;gbkey=CDS'),
  'NW_1.1 region 1 500 . ID=NW_1.1:1..500;chromosome=7;genome=genomic',
  ...parts('NW_1.1', 'rna-T1-2'),
  '##FASTA',
  '>NC_000007.14',
];

it.each([
  [
    'Ensembl',
    [
      '7 chromosome 1 1000 . ID=chromosome:7',
      ...parts('7', 'transcript:T1'),
      '7 mRNA 100 500 . ID=transcript:T1;Parent=gene:G1;Name=ABC-201;biotype=protein_coding',
      '7 gene 100 500 . ID=gene:G1;Name=ABC;biotype=protein_coding',
    ],
  ],
  [
    'GENCODE',
    [
      'chr7 gene 100 500 . ID=G1;gene_type=protein_coding;gene_name=ABC',
      'chr7 transcript 100 500 . ID=T1;Parent=G1;gene_type=protein_coding;gene_name=ABC;transcript_type=protein_coding',
      ...parts('chr7', 'T1'),
      'chr7 stop_codon 151 153 0 ID=stop_codon:T1;Parent=T1',
    ],
  ],
  ['NCBI', NCBI],
])("reads a gene in %s's dialect", async (_, lines) => {
  expect(await rewrite(['##gff-version 3', ...lines])).toEqual(EXPECTED);
});

it('gives a biotype that bcftools would skip one that it knows', async () => {
  const lines = await rewrite([
    'chr7 gene 100 500 . ID=G;gene_type=lncRNA',
    'chr7 transcript 100 500 . ID=T;Parent=G;transcript_type=lncRNA',
    'chr7 exon 100 500 . Parent=T',
  ]);
  expect(lines.slice(0, 2).map((line) => line.split('=').at(-1))).toEqual(['lincRNA', 'lincRNA']);
});

it.each([
  [['7 chromosome 1 2000 . ID=chromosome:7'], "line 1: 7 has 2,000 bases, but the reference's has 1,000"],
  [['chr7 exon 1500 1600 . Parent=T'], "line 1: the reference's chr7 has only 1,000 bases"],
  [['chr7\t1\t2'], 'line 1: expected nine columns'],
])('refuses %j', async (lines, message) => {
  await expect(rewrite(lines)).rejects.toThrow(message);
});
