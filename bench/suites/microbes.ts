import { execFileSync } from 'node:child_process';
import fs, { createReadStream } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Genome } from '../../example/simulate/genome.ts';
import { toFasta } from '../../example/simulate/genome.ts';
import { Random } from '../../example/simulate/random.ts';
import { sequenced, simulateReads } from '../../example/simulate/reads.ts';
import { haplotypesOf, simulateVariants } from '../../example/simulate/variants.ts';
import { NOT_PRIMARY } from '../../lib/formats/bam/record.ts';
import { reverseComplement } from '../../lib/formats/dna.ts';
import { readLines } from '../../lib/formats/lines.ts';
import { FOR_READS } from '../../lib/jobs/tuning.ts';
import { GIB, percent, sum } from '../../lib/numbers.ts';
import { SHARDSEQ } from '../../scripts/built-command.ts';
import type { Suite } from '../findings.ts';
import { printMeasurements } from '../findings.ts';
import type { Measurement } from '../measure.ts';
import { contest, measure } from '../measure.ts';
import { freshRun, outOf, runJsonOf } from '../shardseq-runs.ts';
import type { Workload } from '../workloads.ts';
import {
  basesIn,
  CHRX,
  cached,
  emptyFolder,
  humanReads,
  indexedReference,
  workloadIn,
  writeReads,
} from '../workloads.ts';

const E_COLI = '/usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz';
const SKETCH = [SHARDSEQ.node, path.join(path.dirname(SHARDSEQ.script), 'sketch.js')];
const DEPTH = 30;

/** The sketch aligner and the consensus, on a mutated E. coli. */
export const microbes: Suite = {
  needs: { [E_COLI]: 'bowtie-examples', [CHRX]: 'smalt-examples' },
  async run({ repeats }) {
    const workload = mutatedColi();
    const [{ reference, reads }, cwd, cores] = [workload, emptyFolder('aligned'), String(availableParallelism())];
    const into = (name: string, command: readonly string[]): Promise<Measurement> =>
      measure(['bash', '-c', '"$@" > "$0.sam"', name, ...command], { cwd, env: FOR_READS.environment });
    await measure([...SKETCH, 'index', reference, 'index'], { cwd });
    const runs = await contest(
      {
        bwa: () => into('bwa', ['bwa', 'mem', '-t', cores, reference, ...reads]),
        minimap2: () => into('minimap2', ['minimap2', '-ax', 'sr', '-t', cores, `${reference}.mmi`, ...reads]),
        sketch: () => into('sketch', [...SKETCH, 'align', 'index', 'S', cores, ...reads]),
      },
      repeats,
    );
    printMeasurements(`Aligning E. coli at ${DEPTH}×`, runs);
    const [theirs, ours] = [await placesIn(path.join(cwd, 'bwa.sam')), await placesIn(path.join(cwd, 'sketch.sam'))];
    const sure = theirs.flatMap((read, nth) => (read.quality >= 20 ? Number(isNear(read, ours[nth])) : []));

    await freshRun('consensus', workload, ['--aligner', 'sketch', '--consensus', '--caller', 'none']);
    return [
      { measure: 'sketch: speed ÷ bwa mem', value: runs.bwa.seconds / runs.sketch.seconds, atLeast: 2 },
      { measure: 'minimap2: speed ÷ bwa mem', value: runs.bwa.seconds / runs.minimap2.seconds },
      {
        measure: "sketch: share of bwa's reads with MAPQ ≥ 20 at the same locus",
        value: sum(sure) / sure.length,
        atLeast: 0.99,
      },
      {
        measure: 'sketch: misplaced per 1,000 with MAPQ ≥ 30, E. coli',
        value: await misplaced(reference, basesIn(E_COLI)),
        atMost: 0.999,
      },
      {
        measure: 'sketch: misplaced per 1,000 with MAPQ ≥ 30, human chrX',
        value: await misplaced(humanReads('wide').reference, basesIn(CHRX)),
        atMost: 0.999,
      },
      { measure: 'consensus: share rebuilt', value: runJsonOf('consensus').consensus?.rebuilt ?? 0, atLeast: 0.99 },
      { measure: 'consensus: errors per million called bases', value: errorsPerMillion(workload), atMost: 100 },
    ];
  },
};

function mutatedColi(): Workload {
  const genome = (): Genome => new Map([['NC_008253', basesIn(E_COLI)]]);
  const folder = cached('coli', (draft) => {
    const random = new Random(10);
    const [truth = ''] = haplotypesOf(
      genome(),
      simulateVariants(random, genome(), 1000).map((variant) => ({ ...variant, carriers: [0] })),
    );
    fs.writeFileSync(path.join(draft, 'truth.fa'), toFasta(new Map([['truth', truth]])));
    writeReads(draft, simulateReads(random, [truth], { pairs: Math.round((DEPTH * truth.length) / 300) }));
  });
  return workloadIn(folder, indexedReference('coli-reference', genome));
}

/** minimap2 aligns the consensus to the true sequence. Every edit that is not an N is an error, and so is every base left out. */
function errorsPerMillion({ sheet }: Workload): number {
  const file = outOf('consensus/S/S.consensus.fa');
  const rows = String(
    execFileSync('minimap2', ['-cx', 'asm5', '--secondary=no', path.join(sheet, 'truth.fa'), file], {
      maxBuffer: GIB,
      stdio: 'pipe',
    }),
  )
    .trim()
    .split('\n');
  const called = fs.readFileSync(file, 'latin1').replace(/>.*|[N\n]/g, '').length;
  const fieldsOf = (row: string, pattern: RegExp): number =>
    sum([...row.matchAll(pattern)].map(([, digits]) => Number(digits)));
  const [matching, deleted] = [
    sum(rows.map((row) => Number(row.split('\t')[9]))),
    sum(rows.map((row) => fieldsOf(row.split('cg:Z:')[1] ?? '', /(\d+)D/g))),
  ];
  return (1e6 * (Math.abs(called - matching) + deleted)) / called;
}

interface Place {
  readonly name: string;
  readonly position: number;
  readonly quality: number;
}

async function placesIn(sam: string): Promise<Place[]> {
  const places: Place[] = [];
  for await (const lines of readLines(createReadStream(sam), sam)) {
    for (const line of lines.filter((text) => !text.startsWith('@'))) {
      const [name = '', flag, , position, quality, cigar = ''] = line.split('\t', 6);
      const clipped = Number(/^(\d+)S/.exec(cigar)?.[1] ?? 0);
      if (!(Number(flag) & NOT_PRIMARY))
        places.push({ name: name.slice(-12), position: Number(position) - clipped, quality: Number(quality) });
    }
  }
  return places;
}

function isNear(a: Pick<Place, 'position'>, b: Place | undefined): boolean {
  return b !== undefined && Math.abs(a.position - b.position) <= 20;
}

/** Single reads, which have no mate to help them, with errors and a variant in every 300 bases. Each is named by its origin. */
async function misplaced(reference: string, bases: string): Promise<number> {
  const [random, cwd] = [new Random(11), emptyFolder('placing')];
  const records = Array.from({ length: 100_000 }, () => random.below(bases.length - 100)).flatMap((start) => {
    const origin = bases.slice(start, start + 100);
    if (origin.includes('N')) return [];
    const varied = origin.replace(/./g, (base) =>
      random.below(300) > 0
        ? base
        : ([random.bases(1), random.bases(1), '', base + random.bases(2)][random.below(4)] ?? ''),
    );
    return `@${start + 1}\n${sequenced(random, random.below(2) === 0 ? varied : reverseComplement(varied))}`;
  });
  fs.writeFileSync(path.join(cwd, 'reads.fastq.gz'), gzipSync(records.join('')));
  await measure([...SKETCH, 'index', reference, 'index'], { cwd });
  await measure(
    [
      'bash',
      '-c',
      '"$@" > reads.sam',
      '-',
      ...SKETCH,
      'align',
      'index',
      'S',
      String(availableParallelism()),
      'reads.fastq.gz',
    ],
    { cwd },
  );
  const sure = (await placesIn(path.join(cwd, 'reads.sam'))).filter(({ quality }) => quality >= 30);
  console.error(`  ${percent(sure.length / records.length)} of single reads have a MAPQ of 30 or more`);
  return (1000 * sure.filter((read) => !isNear({ position: Number(read.name) }, read)).length) / sure.length;
}
