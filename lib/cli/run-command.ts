import pMap from 'p-map';
import { InputError, messageOf, present, refuseProblems } from '../errors.ts';
import { isRunFolder } from '../illumina/run-folder.ts';
import { sweepScratch } from '../jobs/scratch.ts';
import { executeLocally } from '../local/local-execution.ts';
import { type Outcome, writeReport } from '../report/page.ts';
import { toolsFor } from '../run/analyses.ts';
import { splitDemuxSettings } from '../run/demux-run.ts';
import { FASTQ_FOLDER } from '../run/execution-input.ts';
import { RunJson } from '../run/run-json.ts';
import { parseSettings } from '../run/settings.ts';
import { findFiles } from '../run/sheet.ts';
import type { Subject } from '../run/subjects.ts';
import { wantedFiles } from '../stages/plan.ts';
import { within } from '../storage/location.ts';
import { readJson } from '../storage/small-files.ts';
import type { Store } from '../storage/store.ts';
import { requireTools } from '../tools/catalogue.ts';
import type { Finished } from '../workflow/steps/index.ts';
import { demuxCommand } from './demux-command.ts';
import { exitStatusOf } from './exit-status.ts';
import { checkSheet } from './preflight.ts';
import { flagOf, type RunOptions } from './run-options.ts';
import { printSummary } from './summary.ts';
import { progressOf, thisMachine } from './this-machine.ts';

/** Enough for one subject's small tasks to fill the gaps of another, and few enough to bound the work files. */
const SUBJECTS_AT_ONCE = 3;

/** Runs every subject of a sheet on this machine. One that fails stops no other. Returns the exit status. */
export async function runCommand(options: RunOptions, store: Store): Promise<number> {
  if (await isRunFolder(store, options.input)) return runFromFolder(options, store);
  const { input: sheet, out, threads, runId, rerunFrom } = options;
  const settings = parseSettings(options.settings, flagOf);
  if (out === undefined) throw new InputError('--out: is required.');
  const { subjects, warnings } = await checkSheet(store, sheet, settings);
  const machine = await thisMachine(
    store,
    within(out, '.shardseq'),
    threads,
    subjects.flatMap(({ samples }) => toolsFor(settings, samples)),
  );
  const { signal } = machine;

  const runSubject = async ({ name, samples }: Subject, priority: number): Promise<Outcome> => {
    try {
      const finished = await executeLocally<Finished>(
        { sheet, subject: name, out, settings, runId, rerunFrom },
        { ...machine, priority, onProgress: progressOf(name) },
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
  await sweepScratch();
  signal.throwIfAborted();

  const statuses = outcomes.flatMap((outcome) => ('error' in outcome ? exitStatusOf(outcome.error) : []));
  if (statuses.length < outcomes.length) printSummary(outcomes, await writeReport(store, out, outcomes), warnings);
  // Bad input is claimed only if nothing else went wrong.
  return statuses.length === 0 ? 0 : Math.min(...statuses);
}

/** What can be checked for the samples' runs is checked before the folder is converted. */
async function runFromFolder(options: RunOptions, store: Store): Promise<number> {
  const [forDemux, forReads] = splitDemuxSettings(options.settings);
  const settings = parseSettings(forReads, flagOf);
  refuseProblems((await findFiles(store, wantedFiles([], settings))).missing);
  await requireTools(toolsFor(settings, [{ status: 'normal' }]));
  const out = options.out && within(options.out, FASTQ_FOLDER);
  const { sheet, samples } = await demuxCommand({ ...options, out, settings: forDemux }, store);
  if (samples === 0) throw new InputError(`No sample of ${options.input} has any reads. Check its sample sheet.`);
  return runCommand({ ...options, input: sheet, settings: forReads }, store);
}
