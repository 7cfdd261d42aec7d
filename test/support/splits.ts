import fs from 'node:fs';
import path from 'node:path';
import { toFasta } from '../../example/simulate/genome.ts';
import { Random } from '../../example/simulate/random.ts';
import { planSplits, readSplit } from '../../lib/index.ts';
import { shell, tool } from './commands.ts';
import { newFolder, put } from './files.ts';

/** The lines of each split, after a trip through JSON. */
export async function linesBySplit(paths, options = {}) {
  const all: string[][] = [];
  for (const split of await planSplits(paths, options)) {
    const lines: string[] = [];
    for await (const line of readSplit(JSON.parse(JSON.stringify(split)), options)) lines.push(line);
    all.push(lines);
  }
  return all;
}

export function copyOf(file: string) {
  return put(newFolder(), path.basename(file), fs.readFileSync(file));
}

const CONTIGS = { one: 400_000, empty: 1000, 'odd:name': 200_000 };

/** Sorted pairs on two contigs, with long gaps, unplaced reads, and a few reads longer than a BGZF block. */
export function simulatedReads(seed = 1, pairs = 2500) {
  const random = new Random(seed);
  const folder = newFolder();
  const genome = new Map(Object.entries(CONTIGS).map(([name, length]) => [name, random.bases(length)]));
  const reference = put(folder, 'ref.fa', toFasta(genome));
  const record = (name: string, flag: number, contig: string, start: number, length: number, gap = 0) => {
    const bases = contig === '*' ? random.bases(length) : genome.get(contig).slice(start, start + length);
    const cigar = contig === '*' ? '*' : gap ? `10M${gap}N${length - 10}M` : `${length}M`;
    const qualities = Array.from(bases, () => String.fromCharCode(35 + random.below(40))).join('');
    return [
      name,
      flag,
      contig,
      contig === '*' ? 0 : start + 1,
      contig === '*' ? 0 : 60,
      cigar,
      '*',
      0,
      0,
      bases,
      qualities,
      'RG:Z:a',
    ].join('\t');
  };
  const lines = [
    '@HD\tVN:1.6',
    ...Object.entries(CONTIGS).map(([name, length]) => `@SQ\tSN:${name}\tLN:${length}`),
    '@RG\tID:a\tSM:s',
  ];
  for (let pair = 0; pair < pairs; pair++) {
    const contig = ['one', 'one', 'odd:name', pair % 5 ? 'one' : '*'][random.below(4)];
    const start = () => random.below((CONTIGS[contig] ?? 0) - 110_000);
    for (const mate of [0x41, 0x81])
      lines.push(
        record(
          `r${pair}`,
          contig === '*' ? mate | 12 : mate,
          contig,
          start(),
          pair % 1000 === 7 ? 100_000 : 100,
          pair % 50 ? 0 : 40_000,
        ),
      );
  }
  const sam = put(folder, 'grouped.sam', `${lines.join('\n')}\n`);
  shell('cd "$1"; samtools faidx ref.fa; samtools sort --no-PG -o sorted.bam grouped.sam', folder);
  return { folder, reference, sam, bam: `${folder}/sorted.bam` };
}

/** With small containers, so that there are many places to cut. */
export function asCram(file: string, reference: string) {
  const cram = `${newFolder()}/reads.cram`;
  tool('samtools', 'view', '--no-PG', '-O', 'cram,seqs_per_slice=101', '-T', reference, '-o', cram, file);
  return cram;
}

export function randomRegions(seed: number, count: number) {
  const random = new Random(seed);
  return Array.from({ length: count }, () => {
    const start = 1 + random.below(190_000);
    return `${['one', 'odd:name'][random.below(2)]}:${start}-${start + random.below(10 ** random.below(6))}`;
  });
}
