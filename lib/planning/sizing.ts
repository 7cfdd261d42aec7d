import { GIB, largest, MIB, sum } from '../numbers.ts';
import type { JobStage } from '../run/stage.ts';
import { ALIGNERS } from '../tools/aligners/index.ts';
import { CALLERS } from '../tools/callers/index.ts';
import { sortMemoryMiB } from '../tools/samtools.ts';
import type { Fleet } from './fleet.ts';
import { type Method, throughputOf } from './throughput.ts';

/** What a stage's jobs are sized from. */
export interface Workload {
  readonly stage: JobStage;
  readonly settings: Method;
  readonly referenceBases: number;
  readonly longestContig: number;
  /** One for each task. */
  readonly amounts: readonly number[];
  /** What the most demanding task needs beyond the stage's usual. */
  readonly extra?: { readonly scratchGiB: number; readonly memoryMiB: number };
}

export interface JobSize {
  readonly jobs: number;
  readonly vcpus: number;
  readonly memoryMiB: number;
  readonly scratchGiB: number;
  readonly needsGpu: boolean;
  /** Modelled, for all the tasks. */
  readonly cpuSeconds: number;
  /** Modelled, for the longest job. */
  readonly seconds: number;
}

export const LARGEST_ARRAY = 10_000;
/** Starting a job costs tens of seconds on Batch, and a cold Node on a machine, so short tasks share one. */
const SHORTEST_JOB_SECONDS = { batch: 90, machine: 30 };
/** Node, and the buffers of the tools in a pipe. */
const BASE_MEMORY_MIB = 900;
const MEMORY_PER_THREAD_MIB = 128;
const GPU_JOB_MEMORY_MIB = 52_000;
/** Compressed bytes of BAM for a record of 150 bases. */
const BYTES_PER_RECORD = 120;

export function needsGpu(stage: JobStage, { aligner, caller }: Method): boolean {
  if (stage === 'align') return ALIGNERS[aligner].needsGpu;
  return stage === 'call' && caller !== 'none' && CALLERS[caller].needsGpu;
}

export function sizeJobs(workload: Workload, fleet: Fleet): JobSize {
  const { stage, settings, amounts } = workload;
  const [usual, { scratchGiB = 0, memoryMiB = 0 } = {}] = [needsOf(workload, fleet), workload.extra];
  const need = { ...usual, scratchGiB: usual.scratchGiB + scratchGiB, memoryMiB: usual.memoryMiB + memoryMiB };
  const forScratch = needsGpu(stage, settings)
    ? 0
    : Math.ceil(need.scratchGiB / (fleet.scratchGiBPerVcpu ?? Number.POSITIVE_INFINITY));
  const vcpus = Math.min(Math.max(need.vcpus, forScratch), fleet.maxVcpus);
  const { cpuSecondsPerUnit, cpuSecondsPerTask, cores } = throughputOf(stage, settings, workload.referenceBases, fleet);
  const cpuSeconds = amounts.map((amount) => cpuSecondsPerTask + amount * cpuSecondsPerUnit);
  const seconds = cpuSeconds.map((ofTask) => ofTask / Math.min(vcpus, cores));
  // A machine's jobs come in whole rounds, so that no core stands idle in the last.
  const round = fleet.kind === 'machine' ? Math.floor(fleet.maxVcpus / vcpus) : 1;
  const wanted = round * Math.max(1, Math.floor(sum(seconds) / SHORTEST_JOB_SECONDS[fleet.kind] / round));
  const jobs = Math.min(amounts.length, wanted, LARGEST_ARRAY);
  return {
    jobs,
    vcpus,
    memoryMiB: Math.ceil(BASE_MEMORY_MIB + need.memoryMiB + MEMORY_PER_THREAD_MIB * vcpus),
    scratchGiB: need.scratchGiB,
    needsGpu: needsGpu(stage, settings),
    cpuSeconds: sum(cpuSeconds),
    seconds: jobs === 0 ? 0 : largest(seconds) * Math.ceil(amounts.length / jobs),
  };
}

function needsOf(workload: Workload, fleet: Fleet): { vcpus: number; memoryMiB: number; scratchGiB: number } {
  const { stage, settings, referenceBases, longestContig } = workload;
  const { bytesPerBase } = ALIGNERS[settings.aligner].index;
  const amount = largest(workload.amounts);
  const isMachine = fleet.kind === 'machine';
  // Parabricks wants a host to itself, and works on files: its reads, its output, and a copy of the index.
  if (needsGpu(stage, settings)) {
    const bytes = (stage === 'align' ? 4 : 3 * BYTES_PER_RECORD) * amount + 3 * referenceBases;
    return { vcpus: isMachine ? fleet.maxVcpus : 16, memoryMiB: GPU_JOB_MEMORY_MIB, scratchGiB: bytes / GIB };
  }
  switch (stage) {
    case 'reference':
      return { vcpus: 1, memoryMiB: 0, scratchGiB: 0 };
    case 'index':
      return {
        vcpus: 1,
        memoryMiB: (bytesPerBase.toBuild * referenceBases) / MIB,
        scratchGiB: (bytesPerBase.onDisk * referenceBases) / GIB,
      };
    case 'shard':
      // Two inflaters, two compressors and the checks between them.
      return { vcpus: 4, memoryMiB: 0, scratchGiB: 0 };
    case 'align': {
      const memoryMiB = (bytesPerBase.toAlign * referenceBases) / MIB + 1.2 * sortMemoryMiB(amount);
      // On one machine an aligner takes every core, which also keeps a single copy of its index in memory.
      return { vcpus: isMachine ? fleet.maxVcpus : 16, memoryMiB, scratchGiB: (2 * amount) / GIB };
    }
    case 'sort':
      return { vcpus: isMachine ? 1 : 2, memoryMiB: 0, scratchGiB: (BYTES_PER_RECORD * amount) / GIB };
    case 'demux':
      // One tile laid out by cycle, its FASTQ until that is compressed, and the group's pieces.
      return { vcpus: isMachine ? 1 : 2, memoryMiB: 0, scratchGiB: 2 + (2 * amount) / GIB };
    case 'gather':
      return { vcpus: 1, memoryMiB: 0, scratchGiB: 0 };
    case 'split':
      // An unsorted file is sorted on scratch, as plain text.
      return { vcpus: 2, memoryMiB: 256, scratchGiB: (10 * amount) / GIB };
    case 'sv':
      // delly holds a chromosome, and every split read and odd pair of the genome.
      return { vcpus: 1, memoryMiB: (4 * longestContig + 12 * amount) / MIB, scratchGiB: 0 };
    case 'measure':
    case 'vote':
    case 'annotate':
    case 'call':
      // Callers hold a whole contig, and `bcftools csq` all the genes.
      return {
        vcpus: 1,
        memoryMiB: (2 * longestContig + (settings.genes === undefined ? 0 : referenceBases / 4)) / MIB,
        scratchGiB: (BYTES_PER_RECORD * amount) / GIB,
      };
  }
}
