import { ASSUMED_SPOT_SHARE, CPU_FAMILIES, GPU_TYPES, PRICES } from '../cost/prices.ts';
import { sum } from '../numbers.ts';
import { shardBasesOf } from '../run/keys.ts';
import type { Settings } from '../run/settings.ts';
import type { JobStage } from '../run/stage.ts';
import { regionCount } from '../stages/regions.ts';
import type { Fleet } from './fleet.ts';
import type { LaneSize, SubjectSize } from './input-size.ts';
import { type JobSize, sizeJobs } from './sizing.ts';

export interface StageEstimate extends JobSize {
  readonly stage: JobStage;
  readonly tasks: number;
  readonly usd: number;
}

export interface Estimate {
  readonly stages: readonly StageEstimate[];
  readonly usd: number;
}

export function estimateSubject(size: SubjectSize, settings: Settings, fleet: Fleet): Estimate {
  const stages = amountsOf(size, settings).map(([stage, amounts]) => {
    const { referenceBases } = size;
    const job = sizeJobs(
      { stage, settings, referenceBases, longestContig: Math.min(referenceBases, 2.5e8), amounts },
      fleet,
    );
    const hourly = job.needsGpu
      ? GPU_TYPES['g5.4xlarge']
      : (CPU_FAMILIES.c6i.hourly4xlarge * job.vcpus * (fleet.queues.spot ? ASSUMED_SPOT_SHARE : 1)) / 16;
    return {
      ...job,
      stage,
      tasks: amounts.length,
      usd: (job.jobs * job.seconds * hourly) / 3600 + 100 * PRICES.s3Write,
    };
  });
  return { stages, usd: sum(stages.map(({ usd }) => usd)) };
}

function amountsOf({ samples }: SubjectSize, settings: Settings): [JobStage, number[]][] {
  const shardBases = shardBasesOf({ settings });
  const shards = ({ bases }: LaneSize): number[] =>
    Array.from({ length: Math.ceil(bases / shardBases) }, (_, n) => Math.min(shardBases, bases - n * shardBases));
  const regions = samples.flatMap((lanes) => {
    const records = sum(lanes.map(({ reads }) => reads));
    const count = regionCount(records, settings.regions);
    return Array<number>(count).fill(records / count);
  });
  return [
    ['shard', samples.flat().map(({ bytes }) => bytes)],
    ['align', samples.flat().flatMap(shards)],
    ['sort', regions],
    ['call', settings.caller === 'none' ? [] : regions],
  ];
}
