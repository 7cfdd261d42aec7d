import type { Settings } from '../run/settings.ts';
import type { JobStage } from '../run/stage.ts';

/** CPU seconds for each unit of a task's `amount`. */
export function cpuSecondsPerUnit(stage: JobStage, { aligner, caller }: Settings): number {
  const perUnit = {
    reference: 2e-8,
    index: aligner === 'bwa' ? 1.2e-6 : 6e-8,
    shard: 2e-8,
    align: aligner === 'bwa' ? 4e-6 : 1e-6,
    sort: 1e-5,
    call: caller === 'bcftools' ? 3e-5 : 1e-4,
  };
  return perUnit[stage];
}
