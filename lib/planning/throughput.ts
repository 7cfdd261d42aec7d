import { clamp } from '../numbers.ts';
import type { Settings } from '../run/settings.ts';
import type { JobStage } from '../run/stage.ts';
import type { Fleet } from './fleet.ts';

/** The settings that decide how much work a task is. */
export type Method = Pick<Settings, 'aligner' | 'caller' | 'genes'>;

export interface Throughput {
  /** For each unit of a task's `amount`: a byte of input, a base, or a record. */
  readonly cpuSecondsPerUnit: number;
  /** For each task, whatever its size: starting tools, and loading an index or a contig. */
  readonly cpuSecondsPerTask: number;
  /** The most cores that one task can keep busy. */
  readonly cores: number;
}

// Measured on the benchmark's wide set; docs/performance.md gives the machine.
const MEASURED_REFERENCE_BASES = 70e6;
const ALIGNING = { bwa: 1.57e-6, minimap2: 0.58e-6, sketch: 0.5e-6 };
const LOADING_PER_BASE = { bwa: 3e-9, minimap2: 12e-9, sketch: 3e-9 };
const CALLING = { bcftools: 1.7e-5, freebayes: 6e-5 };

/** Not measured. docs/performance.md states each, and `shardseq plan` prints the first three. */
export const ASSUMED = {
  /** A whole human reference has more repeats than 70 Mb, and its index fits no cache. */
  humanAlignmentSlowdown: 2,
  /** A c6i vCPU is one of the two threads of an older core. */
  vcpuSlowdown: 1.5,
  /** fq2bam on one A10G, for the 90 billion bases of a 30× genome. */
  gpuHoursPerGenome: 1.5,
  bwaMem2Speed: 1.7,
  gpuCallingSecondsPerRecord: 6e-6,
};
const HUMAN_BASES = 3.1e9;
const GPU_JOB_VCPUS = 16;

export function throughputOf(
  stage: JobStage,
  method: Method,
  referenceBases: number,
  { kind }: Pick<Fleet, 'kind'>,
): Throughput {
  const { cpuSecondsPerUnit, cpuSecondsPerTask, cores } = measured(stage, method, referenceBases);
  const slowdown = kind === 'batch' ? ASSUMED.vcpuSlowdown : 1;
  const gpuSeconds = gpuSecondsPerUnit(stage, method);
  if (gpuSeconds !== undefined)
    return {
      cpuSecondsPerUnit: GPU_JOB_VCPUS * gpuSeconds,
      cpuSecondsPerTask: GPU_JOB_VCPUS * 60,
      cores: GPU_JOB_VCPUS,
    };
  return { cpuSecondsPerUnit: slowdown * cpuSecondsPerUnit, cpuSecondsPerTask: slowdown * cpuSecondsPerTask, cores };
}

function gpuSecondsPerUnit(stage: JobStage, { aligner, caller }: Method): number | undefined {
  if (stage === 'align' && aligner === 'parabricks') return (3600 * ASSUMED.gpuHoursPerGenome) / 90e9;
  return stage === 'call' && caller === 'haplotypecaller' ? ASSUMED.gpuCallingSecondsPerRecord : undefined;
}

function measured(stage: JobStage, { aligner, caller }: Method, referenceBases: number): Throughput {
  const family = aligner === 'minimap2' || aligner === 'sketch' ? aligner : 'bwa';
  const rate = (cpuSecondsPerUnit: number, cpuSecondsPerTask: number, cores: number): Throughput => ({
    cpuSecondsPerUnit,
    cpuSecondsPerTask,
    cores,
  });
  switch (stage) {
    case 'reference':
      return rate(2.5e-8, 0.2, 1);
    case 'index':
      return rate(family === 'bwa' ? 1.3e-6 : 6e-8, 0.2, 1);
    case 'shard':
      // Its one Node thread does about two fifths of the work.
      return rate(2.7e-8, 1.3, 2.5);
    case 'align': {
      const speed = aligner === 'bwa-mem2' ? ASSUMED.bwaMem2Speed : 1;
      return rate(
        (ALIGNING[family] * sizeSlowdown(referenceBases)) / speed,
        0.3 + LOADING_PER_BASE[family] * referenceBases,
        Number.POSITIVE_INFINITY,
      );
    }
    case 'sort':
      return rate(1.85e-5, 0.15, 2);
    case 'call':
      return rate(CALLING[caller === 'freebayes' ? 'freebayes' : 'bcftools'], 0.4, 1);
    case 'demux':
      return rate(4e-8, 0.3, 1);
    case 'gather':
      return rate(3e-9, 0.02, 1);
    case 'measure':
      return rate(3e-6, 0.1, 1);
    case 'vote':
      return rate(2e-5, 0.2, 1);
    case 'sv':
      return rate(8e-6, 0.5, 1);
    case 'split':
      return rate(1e-7, 0.3, 1.5);
    case 'annotate':
      return rate(6e-6, 0.1, 1);
  }
}

/** From 1 at the measured size to the assumed slowdown at a human one, evenly in the logarithm of the size. */
function sizeSlowdown(referenceBases: number): number {
  const share = Math.log(referenceBases / MEASURED_REFERENCE_BASES) / Math.log(HUMAN_BASES / MEASURED_REFERENCE_BASES);
  return 1 + (ASSUMED.humanAlignmentSlowdown - 1) * clamp(share, 0, 2);
}
