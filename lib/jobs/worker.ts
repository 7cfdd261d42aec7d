import { tmpdir } from 'node:os';
import path from 'node:path';
import { meterJob } from '../cost/meter.ts';
import { readManifest } from '../run/run.ts';
import { type RunContext, runContext } from '../stages/context.ts';
import { Desk } from '../stages/desk.ts';
import type { Task } from '../stages/fanned-stage.ts';
import { FANNED_STAGES } from '../stages/fanned-stages.ts';
import type { AnyStore } from '../storage/any-store.ts';
import { writeJson } from '../storage/small-files.ts';
import { EXIT_STATUS, noteFor, noteLocation } from './failure-note.ts';
import { makeScratch } from './scratch.ts';
import { type Assignment, readAssignment } from './task-list.ts';

/** The variable through which the state machine tells a job where its task list is. */
export const TASK_LIST_VARIABLE = 'SHARDSEQ_TASKS';

/** Set on Batch: names a file in which the host describes itself. */
export const HOST_FILE_VARIABLE = 'SHARDSEQ_HOST_FILE';

/** Does one job's tasks in turn, and returns the exit status. */
export async function work(
  store: AnyStore,
  environment: NodeJS.ProcessEnv,
  onTaskDone: () => Promise<void>,
): Promise<number> {
  const taskList = environment[TASK_LIST_VARIABLE] ?? '';
  // Batch rejects an array of one, so a lone job is a plain one, with no index.
  const job = Number(environment.AWS_BATCH_JOB_ARRAY_INDEX ?? 0);
  let doing = `Reading ${taskList}`;
  let stopMeter: (() => Promise<void>) | undefined;
  try {
    const assignment = await readAssignment(store, taskList, job);
    const context = runContext(await readManifest(store, assignment.manifest), store);
    stopMeter = await meterJob(store, context.run, assignment, environment[HOST_FILE_VARIABLE]);
    for (const task of assignment.tasks) {
      doing = `${assignment.stage} ${task.label}`;
      console.log(doing);
      await perform(task, assignment, context);
      await onTaskDone();
    }
    return 0;
  } catch (error) {
    const note = noteFor(error, doing);
    console.error(note.message);
    // If storage is what failed, the exit status and the log still tell.
    await writeJson(store, noteLocation(taskList, job), note).catch(() => undefined);
    return EXIT_STATUS[note.kind];
  } finally {
    await stopMeter?.();
  }
}

async function perform(task: Task, { stage, threads, memoryMiB }: Assignment, context: RunContext): Promise<void> {
  const scratch = await makeScratch(tmpdir());
  const hostCache = path.join(tmpdir(), `shardseq-cache-${process.getuid?.()}`);
  const desk = new Desk(context.store, { folder: scratch.path, hostCache, threads, memoryMiB });
  try {
    await FANNED_STAGES[stage].perform(task, context, desk);
  } finally {
    desk.close();
    await scratch.remove();
  }
}
