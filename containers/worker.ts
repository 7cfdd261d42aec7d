import { work } from '../lib/jobs/worker.ts';
import { AnyStore } from '../lib/storage/any-store.ts';

// In a local run the worker leads a process group and has a channel to the command line. If that is killed, the
// channel closes, and no tool is left running. On Batch there is no channel, and the container does the same.
if (process.send !== undefined) {
  const endGroup = (): void => void process.kill(-process.pid, 'SIGKILL');
  if (process.connected) process.on('disconnect', endGroup);
  else endGroup();
}

function reportProgress(): Promise<void> {
  return new Promise((resolve) => (process.send === undefined ? resolve() : process.send('done', () => resolve())));
}

process.exit(await work(new AnyStore(), process.env, reportProgress));
