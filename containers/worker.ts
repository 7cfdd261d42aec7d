import type { WorkerMessage } from '../lib/jobs/worker.ts';
import { work } from '../lib/jobs/worker.ts';
import { MIB } from '../lib/numbers.ts';
import { AnyStore } from '../lib/storage/any-store.ts';

/** A worker that has grown beyond this gives its memory back by ending. */
const MOST_KEPT_BYTES = 200 * MIB;

function tell(message: WorkerMessage): Promise<void> {
  return new Promise((resolve) => (process.send === undefined ? resolve() : process.send(message, () => resolve())));
}

function job(variables: NodeJS.ProcessEnv): Promise<number> {
  return work(new AnyStore(), variables, () => tell('task done'));
}

// On Batch, the environment describes the one job.
if (process.send === undefined) process.exit(await job(process.env));

// In a local run the worker leads a process group, and gets its jobs over a channel from the command line. If that is
// killed, the channel closes, and no tool is left running. On Batch the container does the same.
const endGroup = (): void => void process.kill(-process.pid, 'SIGKILL');
if (process.connected) process.on('disconnect', endGroup);
else endGroup();

process.on('message', async (variables: NodeJS.ProcessEnv) => {
  const status = await job(variables);
  if (status !== 0 || process.memoryUsage.rss() > MOST_KEPT_BYTES) process.exit(status);
  await tell('job done');
});
