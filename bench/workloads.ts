import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { type Genome, toFasta } from '../example/simulate/genome.ts';
import { Random } from '../example/simulate/random.ts';
import { type ReadOptions, simulateReads } from '../example/simulate/reads.ts';
import { haplotypesOf, simulateVariants, type Variant } from '../example/simulate/variants.ts';
import { sum } from '../lib/numbers.ts';

export const DATA = path.resolve('bench/.data');
export const CHRX = '/usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz';

export interface Workload {
  readonly sheet: string;
  readonly reads: readonly string[];
  readonly bytes: number;
  readonly reference: string;
}

/** Makes a file or folder unless an earlier run has. It gets its name only when it is whole. */
export function cached(name: string, make: (draft: string) => void): string {
  const [location, draft] = [path.join(DATA, name), path.join(DATA, `draft-${name}`)];
  if (fs.existsSync(location)) return location;
  console.error(`Making ${location}`);
  fs.rmSync(draft, { recursive: true, force: true });
  fs.mkdirSync(draft, { recursive: true });
  make(draft);
  fs.renameSync(draft, location);
  return location;
}

export function emptyFolder(name: string): string {
  const folder = path.join(DATA, name);
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { recursive: true });
  return folder;
}

/** The first sequence of a gzipped FASTA file. */
export function basesIn(file: string): string {
  return gunzipSync(fs.readFileSync(file))
    .toString('latin1')
    .replace(/^>.*|\s/g, '')
    .toUpperCase();
}

/** A reference with every contender's indexes beside it. */
export function indexedReference(name: string, genome: () => Genome): string {
  const folder = cached(name, (cwd) => {
    fs.writeFileSync(path.join(cwd, 'ref.fa'), toFasta(genome()));
    for (const [tool = '', ...args] of ['bwa index', 'samtools faidx', 'minimap2 -x sr -d ref.fa.mmi'].map((command) =>
      command.split(' '),
    )) {
      execFileSync(tool, [...args, 'ref.fa'], { cwd, stdio: 'ignore' });
    }
  });
  return path.join(folder, 'ref.fa');
}

export function writeReads(folder: string, chunks: Iterable<readonly string[]>): void {
  for (const chunk of chunks) {
    for (const [mate, text] of chunk.entries())
      fs.appendFileSync(path.join(folder, `S_${mate + 1}.fastq.gz`), gzipSync(text));
  }
}

export function workloadIn(folder: string, reference: string): Workload {
  const reads = [1, 2].map((mate) => path.join(folder, `S_${mate}.fastq.gz`));
  return { sheet: folder, reads, bytes: sum(reads.map((file) => fs.statSync(file).size)), reference };
}

export interface HumanWorkload extends Workload {
  readonly from: number;
  readonly to: number;
  readonly variants: readonly Variant[];
}

const WHOLE = { from: 0, to: 70_000_000 };
const SETS = {
  wide: { ...WHOLE, pairs: 300_000 },
  deep: { from: 10_000_000, to: 13_000_000, pairs: 300_000 },
  tenfold: { ...WHOLE, pairs: 3_000_000 },
  // The time model is checked on these, and is never fitted to them.
  middling: { from: 30_000_000, to: 38_000_000, pairs: 200_000 },
  shortReads: { from: 20_000_000, to: 25_000_000, pairs: 500_000, length: 100 },
} satisfies Record<string, { from: number; to: number } & ReadOptions>;

/** Seeded reads from a stretch of human chrX, with a variant about every kb. */
export function humanReads(name: keyof typeof SETS): HumanWorkload {
  const { from, to, ...options } = SETS[name];
  const reference = indexedReference('chrX', () => new Map([['chrX', basesIn(CHRX)]]));
  const folder = cached(name, (draft) => {
    const random = new Random(from + options.pairs);
    const stretch = new Map([['chrX', basesIn(CHRX).slice(from, to)]]);
    const variants = simulateVariants(random, stretch, 1000);
    writeReads(draft, simulateReads(random, haplotypesOf(stretch, variants), options));
    fs.writeFileSync(
      path.join(draft, 'variants.json'),
      JSON.stringify(variants.map((variant) => ({ ...variant, position: from + variant.position }))),
    );
  });
  return {
    ...workloadIn(folder, reference),
    from,
    to,
    variants: JSON.parse(fs.readFileSync(path.join(folder, 'variants.json'), 'utf8')),
  };
}
