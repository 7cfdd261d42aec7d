import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { score } from '../../example/score.ts';
import { FOR_READS } from '../../lib/jobs/tuning.ts';
import { median } from '../../lib/numbers.ts';
import { writeChart } from '../chart.ts';
import { type Finding, printMeasurements, type Suite } from '../findings.ts';
import { contest, type Measurement, measure } from '../measure.ts';
import { freshRun, outOf, rerun, warmCache } from '../shardseq-runs.ts';
import { CHRX, emptyFolder, type HumanWorkload, humanReads } from '../workloads.ts';

const PEERS = path.resolve('bench/peers');
const SHARDS = 5;
/** Five shards, of the 90 million bases in either set. */
export const SHARDING = ['--shard-bases', 20_000_000];
const MINIMAP2 = [...SHARDING, '--aligner', 'minimap2'];

/** From FASTQ to BAM and VCF, against a shell pipeline and Snakemake. */
export const pipeline: Suite = {
  needs: { [CHRX]: 'smalt-examples', snakemake: 'snakemake', seqkit: 'seqkit' },
  async run({ repeats }) {
    const [wide, deep] = [await compare('wide', 0.8, repeats), await compare('deep', 0.95, repeats)];
    writeChart({ 'Wide: 300,000 pairs over 70 Mb': wide.seconds, 'Deep: 30× over 3 Mb': deep.seconds });
    return [...wide.findings, ...deep.findings];
  },
};

async function compare(
  name: 'wide' | 'deep',
  vcfTarget: number,
  repeats: number,
): Promise<{ findings: Finding[]; seconds: Record<string, number> }> {
  const workload = humanReads(name);
  for (const aligner of ['bwa', 'minimap2']) await warmCache(workload, aligner);
  // Up to its indexed BAM, a run to VCF is a run to BAM, so one serves for both.
  const secondsToBam: number[] = [];
  const withBwa = async (): Promise<Measurement> => {
    const run = await freshRun('bwa', workload, SHARDING);
    secondsToBam.push(run.seconds - (Date.now() - statSync(outOf('bwa/S/S.bam.bai')).mtimeMs) / 1000);
    return run;
  };
  const runs = await contest(
    {
      'shell, to BAM': () => shell('bam', workload),
      'shell, on to VCF': () => shell('vcf', workload),
      'shardseq, to VCF': withBwa,
      'shardseq, run again': () => rerun('bwa', workload, SHARDING),
      'shardseq with minimap2, to VCF': () => freshRun('minimap2', workload, MINIMAP2),
      'Snakemake, to BAM': () => snakemake(workload),
    },
    repeats,
  );
  printMeasurements(`The ${name} set`, runs);

  const [toBam, vcf, fast] = [median(secondsToBam), runs['shardseq, to VCF'], runs['shardseq with minimap2, to VCF']];
  const [shellToBam, snakemakeToBam] = [runs['shell, to BAM'].seconds, runs['Snakemake, to BAM'].seconds];
  const shellToVcf = shellToBam + runs['shell, on to VCF'].seconds;
  const f1 = (file: string): number => score(outOf(file), workload.variants).f1;
  const findings: Finding[] = [
    { measure: 'seconds to BAM', value: toBam },
    { measure: 'to BAM ÷ shell', value: toBam / shellToBam, atMost: 1.1 },
    { measure: 'to BAM ÷ Snakemake', value: toBam / snakemakeToBam, atMost: 1 },
    { measure: 'to VCF ÷ shell', value: vcf.seconds / shellToVcf, atMost: vcfTarget },
    { measure: 'to VCF with minimap2 ÷ shell with bwa', value: fast.seconds / shellToVcf, atMost: 0.4 },
    // The command line's own process runs every step that is a Lambda on AWS, and the interpreter too.
    { measure: 'share of CPU time that cannot fan out', value: vcf.ownCpuSeconds / vcf.cpuSeconds, atMost: 0.02 },
    { measure: 'peak work disk ÷ gzipped input', value: vcf.disk / workload.bytes, atMost: 2.5 },
    { measure: 'seconds to run a finished run again', value: runs['shardseq, run again'].seconds, atMost: 2 },
    { measure: 'F1 of the shell pipeline', value: f1('shell/S.vcf.gz') },
    { measure: 'F1 with bwa', value: f1('bwa/S/S.vcf.gz') },
    { measure: 'F1 with minimap2', value: f1('minimap2/S/S.vcf.gz') },
  ];
  const seconds = {
    'Snakemake, to BAM': snakemakeToBam,
    'shell, to BAM': shellToBam,
    'shardseq, to BAM': toBam,
    'shell, to VCF': shellToVcf,
    'shardseq, to VCF': vcf.seconds,
    'shardseq, minimap2': fast.seconds,
  };
  return { findings: findings.map((finding) => ({ ...finding, measure: `${name}: ${finding.measure}` })), seconds };
}

/** The shell pipeline is told where the reads lie, and gets two regions a core to balance with. */
function regionsOf({ from, to }: HumanWorkload): string[] {
  const count = 2 * availableParallelism();
  const edge = (index: number): number => from + Math.round(((to - from) * index) / count);
  return Array.from({ length: count }, (_, index) => `chrX:${edge(index) + 1}-${edge(index + 1)}`);
}

function peer(name: string, step: string, command: readonly string[]): Promise<Measurement> {
  const cwd = step === 'bam' ? emptyFolder(`runs/${name}`) : outOf(name);
  // The peers get the workers' huge pages too.
  return measure(command, { cwd, env: FOR_READS.environment, workFolders: [path.join(cwd, 'work')] });
}

function shell(step: 'bam' | 'vcf', workload: HumanWorkload): Promise<Measurement> {
  return peer('shell', step, [
    'bash',
    path.join(PEERS, 'pipeline.sh'),
    step,
    workload.reference,
    ...(step === 'bam' ? workload.reads : regionsOf(workload)),
  ]);
}

function snakemake({ reference, reads }: HumanWorkload): Promise<Measurement> {
  const config = [`reference=${reference}`, `r1=${reads[0]}`, `r2=${reads[1]}`, `shards=${SHARDS}`];
  return peer('snakemake', 'bam', [
    'snakemake',
    '--snakefile',
    path.join(PEERS, 'Snakefile'),
    '--cores',
    'all',
    '--scheduler',
    'greedy',
    '--config',
    ...config,
  ]);
}
