import type { Random } from './random.ts';

/** Bases by contig. */
export type Genome = ReadonlyMap<string, string>;

const GENE_SPACING = 5000;
const CODONS_PER_GENE = 600;
const STOP_CODONS = ['TAA', 'TAG', 'TGA'];

/** Random contigs with a one-exon gene every few kb, and those genes as Ensembl would write them. */
export function simulateGenome(
  random: Random,
  lengths: Readonly<Record<string, number>>,
): { genome: Genome; gff3: string } {
  const genome = new Map<string, string>();
  const features: string[] = [];
  for (const [contig, length] of Object.entries(lengths)) {
    let bases = '';
    while (bases.length + GENE_SPACING <= length) {
      const coding = codingSequence(random);
      bases += random.bases(GENE_SPACING - coding.length);
      features.push(geneFeatures(contig, bases.length + 1, bases.length + coding.length, `GENE${features.length + 1}`));
      bases += coding;
    }
    genome.set(contig, bases + random.bases(length - bases.length));
  }
  return { genome, gff3: `##gff-version 3\n${features.join('')}` };
}

function codingSequence(random: Random): string {
  const codons = ['ATG'];
  while (codons.length < CODONS_PER_GENE - 1) {
    const codon = random.bases(3);
    if (!STOP_CODONS.includes(codon)) codons.push(codon);
  }
  return `${codons.join('')}TAA`;
}

function geneFeatures(contig: string, start: number, end: number, name: string): string {
  const line = (type: string, phase: string, attributes: string): string =>
    `${[contig, 'simulated', type, start, end, '.', '+', phase, attributes].join('\t')}\n`;
  return [
    line('gene', '.', `ID=gene:${name};Name=${name};biotype=protein_coding`),
    line('mRNA', '.', `ID=transcript:${name}T;Parent=gene:${name};biotype=protein_coding`),
    line('exon', '.', `Parent=transcript:${name}T`),
    line('CDS', '0', `Parent=transcript:${name}T`),
  ].join('');
}

export function toFasta(genome: Genome): string {
  return [...genome].map(([name, bases]) => `>${name}\n${bases.replace(/.{1,70}/g, '$&\n')}`).join('');
}
