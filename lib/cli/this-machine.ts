import type { LocalOptions, StageProgress } from '../local/local-execution.ts';
import { machineConfig } from '../local/machine.ts';
import { Scheduler } from '../local/scheduler.ts';
import type { Store } from '../storage/store.ts';
import { requireTools, type ToolName } from '../tools/catalogue.ts';
import { builtDefinition, workerScript } from './built-files.ts';
import { interruption } from './interruption.ts';

/** What all the executions of one command share. `state` is the folder for their records and work files. */
export async function thisMachine(
  store: Store,
  state: string,
  threads: number,
  tools: readonly ToolName[],
): Promise<Omit<LocalOptions, 'priority' | 'onProgress'>> {
  const config = await machineConfig(state, threads, await requireTools(tools));
  const scheduler = new Scheduler({ vcpus: threads, memoryMiB: config.fleet.maxMemoryMiB });
  return { definition: builtDefinition(), worker: workerScript(), config, store, scheduler, signal: interruption() };
}

export function progressOf(name: string): (progress: StageProgress) => void {
  return ({ stage, done, total }) => console.error(`${name}: ${stage} ${done}/${total}`);
}
