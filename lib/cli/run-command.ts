import { tmpdir } from 'node:os';
import pMap from 'p-map';
import { InputError, messageOf, present } from '../errors.ts';
import { sweepScratch } from '../jobs/scratch.ts';
import { executeLocally } from '../local/local-execution.ts';
import { machineConfig } from '../local/machine.ts';
import { Scheduler } from '../local/scheduler.ts';
import { type Outcome, writeReport } from '../report/page.ts';
import { RunJson } from '../run/run-json.ts';
import { parseSettings, toolsFor } from '../run/settings.ts';
import type { Subject } from '../run/subjects.ts';
import { readJson } from '../storage/small-files.ts';
import type { Store } from '../storage/store.ts';
import { findTools, missingToolsMessage } from '../tools/catalogue.ts';
import { builtDefinition, workerScript } from './built-files.ts';
import { exitStatusOf } from './exit-status.ts';
import { interruption } from './interruption.ts';
import { checkSheet } from './preflight.ts';
import { flagOf, type RunOptions } from './run-options.ts';
import { printSummary } from './summary.ts';

/** Enough for one subject's small tasks to fill the gaps of another, and few enough to bound the work files. */
const SUBJECTS_AT_ONCE = 3;

/** Runs every subject of a sheet on this machine. One that fails stops no other. Returns the exit status. */
export async function runCommand(options: RunOptions, store: Store): Promise<number> {
  const { sheet, out, threads, runId, rerunFrom } = options;
  const settings = parseSettings(options.settings, flagOf);
  if (out === undefined) throw new InputError('--out: is required.');
  const needed = toolsFor(settings);
  const [{ subjects, warnings }, tools] = await Promise.all([checkSheet(store, sheet, settings), findTools(needed)]);
  const missing = needed.filter((tool) => tools[tool] === undefined);
  if (missing.length > 0) throw new Error(missingToolsMessage(missing));

  const signal = interruption();
  const config = await machineConfig(out, threads, tools);
  const scheduler = new Scheduler({ vcpus: threads, memoryMiB: config.fleet.maxMemoryMiB });
  const shared = { definition: builtDefinition(), worker: workerScript(), config, store, scheduler, signal };

  const runSubject = async ({ name, samples }: Subject, priority: number): Promise<Outcome> => {
    try {
      const finished = await executeLocally(
        { sheet, subject: name, out, settings, runId, rerunFrom },
        {
          ...shared,
          priority,
          onProgress: ({ stage, done, total }) => console.error(`${name}: ${stage} ${done}/${total}`),
        },
      );
      return {
        results: await pMap(finished.runJson, async (file) => present(await readJson(store, file, RunJson), file)),
      };
    } catch (error) {
      if (!signal.aborted) console.error(`${name} failed.\n${messageOf(error)}`);
      return { failed: samples.map((sample) => sample.name), error };
    }
  };
  const outcomes = await pMap(subjects, runSubject, { concurrency: SUBJECTS_AT_ONCE });
  await sweepScratch(tmpdir());
  signal.throwIfAborted();

  const statuses = outcomes.flatMap((outcome) => ('error' in outcome ? exitStatusOf(outcome.error) : []));
  if (statuses.length < outcomes.length) printSummary(outcomes, await writeReport(store, out, outcomes), warnings);
  // Bad input is claimed only if nothing else went wrong.
  return statuses.length === 0 ? 0 : Math.min(...statuses);
}
