import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { type Genome, simulateGenome, toFasta } from './genome.ts';
import { Random } from './random.ts';
import { simulateReads } from './reads.ts';
import { haplotypesOf, simulateVariants, type Variant } from './variants.ts';

export interface DataSetOptions {
  readonly seed: number;
  readonly contigs: Readonly<Record<string, number>>;
  readonly pairsPerLane: readonly number[];
}

export interface DataSet {
  readonly sheet: string;
  readonly reference: string;
  readonly genes: string;
  /** Both mates' files, for each lane. */
  readonly lanes: readonly (readonly string[])[];
  readonly genome: Genome;
  readonly variants: readonly Variant[];
}

export const SAMPLE = 'demo';

/** Writes a genome, its genes, the reads of one diploid sample with known variants, and a sheet for them. */
export function writeDataSet(folder: string, { seed, contigs, pairsPerLane }: DataSetOptions): DataSet {
  const write = (name: string, content: string | Buffer): string => {
    const file = path.join(folder, name);
    // A file that is rewritten counts as a new input, and a second start would do everything again.
    if (!fs.existsSync(file) || !fs.readFileSync(file).equals(Buffer.from(content))) fs.writeFileSync(file, content);
    return file;
  };
  fs.mkdirSync(folder, { recursive: true });
  const random = new Random(seed);
  const { genome, gff3 } = simulateGenome(random, contigs);
  const variants = simulateVariants(random, genome, 700);
  const haplotypes = haplotypesOf(genome, variants);

  const lanes = pairsPerLane.map((pairs, index) => {
    const chunks = [...simulateReads(random, haplotypes, { pairs, lane: index + 1 })];
    const fastq = (mate: number): Buffer => gzipSync(chunks.map((chunk) => chunk[mate]).join(''), { level: 1 });
    return [0, 1].map((mate) => write(`${SAMPLE}_S1_L00${index + 1}_R${mate + 1}_001.fastq.gz`, fastq(mate)));
  });
  const rows = lanes.map(
    (files, index) => `${[SAMPLE, index + 1, ...files.map((file) => path.basename(file))].join()}\n`,
  );
  const sheet = write('samples.csv', `sample,lane,fastq_1,fastq_2\n${rows.join('')}`);
  return {
    sheet,
    reference: write('ref.fa', toFasta(genome)),
    genes: write('genes.gff3', gff3),
    lanes,
    genome,
    variants,
  };
}
