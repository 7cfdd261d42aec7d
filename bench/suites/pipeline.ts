import { availableParallelism } from 'node:os';
import path from 'node:path';
import { score } from '../../example/score.ts';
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
    writeChart({ 'Wide: 300,000 pairs over 70 Mb': wide.toVcf, 'Deep: 30× over 3 Mb': deep.toVcf });
    return [...wide.findings, ...deep.findings];
  },
};

async function compare(
  name: 'wide' | 'deep',
  vcfTarget: number,
  repeats: number,
): Promise<{ findings: Finding[]; toVcf: Record<string, number> }> {
  const workload = humanReads(name);
  for (const aligner of ['bwa', 'minimap2']) await warmCache(workload, aligner);
  const runs = await contest(
    {
      'shell, to BAM': () => shell('bam', workload),
      'shell, on to VCF': () => shell('vcf', workload),
      'Snakemake, to BAM': () => snakemake('bam', workload),
      'Snakemake, on to VCF': () => snakemake('vcf', workload),
      'shardseq, to BAM': () => freshRun('bam', workload, [...SHARDING, '--caller', 'none']),
      'shardseq, to VCF': () => freshRun('bwa', workload, SHARDING),
      'shardseq, run again': () => rerun('bwa', workload, SHARDING),
      'shardseq with minimap2, to VCF': () => freshRun('minimap2', workload, MINIMAP2),
    },
    repeats,
  );
  printMeasurements(`The ${name} set`, runs);

  const [bam, vcf, fast] = [runs['shardseq, to BAM'], runs['shardseq, to VCF'], runs['shardseq with minimap2, to VCF']];
  const toVcf = {
    Snakemake: runs['Snakemake, to BAM'].seconds + runs['Snakemake, on to VCF'].seconds,
    'Shell pipeline': runs['shell, to BAM'].seconds + runs['shell, on to VCF'].seconds,
    shardseq: vcf.seconds,
    'shardseq, minimap2': fast.seconds,
  };
  const f1 = (file: string): number => score(outOf(file), workload.variants).f1;
  const findings: Finding[] = [
    { measure: 'to BAM ÷ shell', value: bam.seconds / runs['shell, to BAM'].seconds, atMost: 1.1 },
    { measure: 'to BAM ÷ Snakemake', value: bam.seconds / runs['Snakemake, to BAM'].seconds, atMost: 1 },
    { measure: 'to VCF ÷ shell', value: vcf.seconds / toVcf['Shell pipeline'], atMost: vcfTarget },
    { measure: 'to VCF with minimap2 ÷ shell with bwa', value: fast.seconds / toVcf['Shell pipeline'], atMost: 0.4 },
    // The command line's own process runs every step that is a Lambda on AWS, and the interpreter too.
    { measure: 'share of CPU time that cannot fan out', value: vcf.ownCpuSeconds / vcf.cpuSeconds, atMost: 0.02 },
    { measure: 'peak work disk ÷ gzipped input', value: vcf.disk / workload.bytes, atMost: 2.5 },
    { measure: 'seconds to run a finished run again', value: runs['shardseq, run again'].seconds, atMost: 2 },
  ];
  // At the wide set's depth of 1.3, no caller can find most variants.
  if (name === 'deep') {
    findings.push(
      { measure: 'F1 of the shell pipeline', value: f1('shell/S.vcf.gz') },
      { measure: 'F1 with bwa', value: f1('bwa/S/S.vcf.gz') },
      { measure: 'F1 with minimap2', value: f1('minimap2/S/S.vcf.gz') },
    );
  }
  return { findings: findings.map((finding) => ({ ...finding, measure: `${name}: ${finding.measure}` })), toVcf };
}

/** The peers are told where the reads lie, and get two regions a core to balance with. */
function regionsOf({ from, to }: HumanWorkload): string[] {
  const count = 2 * availableParallelism();
  const edge = (index: number): number => from + Math.round(((to - from) * index) / count);
  return Array.from({ length: count }, (_, index) => `chrX:${edge(index) + 1}-${edge(index + 1)}`);
}

function peer(name: string, step: string, command: readonly string[]): Promise<Measurement> {
  const cwd = step === 'bam' ? emptyFolder(`runs/${name}`) : outOf(name);
  return measure(command, { cwd, workFolders: [path.join(cwd, 'work')] });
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

function snakemake(step: 'bam' | 'vcf', workload: HumanWorkload): Promise<Measurement> {
  const { reference, reads } = workload;
  const config = [
    `reference=${reference}`,
    `r1=${reads[0]}`,
    `r2=${reads[1]}`,
    `shards=${SHARDS}`,
    `regions=${regionsOf(workload).join()}`,
  ];
  return peer('snakemake', step, [
    'snakemake',
    step,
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
