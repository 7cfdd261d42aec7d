import { spawn } from 'node:child_process';
import { constants } from 'node:os';

export interface WorkerExit {
  readonly status: number;
  /** The end of what it wrote to standard error. */
  readonly log: string;
}

const LOG_BYTES = 4096;
/** A worker's objects die young, so the default only costs each of them 40 MB more. */
const SMALL_NURSERY = '--max-semi-space-size=6';

/** Runs the worker in a process group of its own, so that none of its tools outlives it. */
export function runWorker(
  script: string,
  variables: Readonly<Record<string, string>>,
  signal: AbortSignal,
  onTaskDone: () => void,
): Promise<WorkerExit> {
  // Where shardseq itself runs inside a Batch array job, that job's index is not ours.
  const { AWS_BATCH_JOB_ARRAY_INDEX: _, ...inherited } = process.env;
  const child = spawn(process.execPath, [SMALL_NURSERY, script], {
    env: { ...inherited, ...variables },
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    detached: true,
  });
  const endGroup = (): void => {
    try {
      if (child.pid !== undefined) process.kill(-child.pid, 'SIGKILL');
    } catch {
      // It has ended already.
    }
  };
  let log = '';
  child.stderr?.on('data', (chunk: Buffer) => {
    log = (log + chunk.toString()).slice(-LOG_BYTES);
  });
  child.on('message', onTaskDone);
  signal.addEventListener('abort', endGroup);
  child.on('exit', () => {
    signal.removeEventListener('abort', endGroup);
    endGroup();
  });
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status, killer) =>
      // As a shell or a container reports it.
      resolve(
        killer === null
          ? { status: status ?? 1, log }
          : { status: 128 + constants.signals[killer], log: `${log}The worker was killed by ${killer}.` },
      ),
    );
  });
}
