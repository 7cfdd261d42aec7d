import { type ChildProcess, spawn } from 'node:child_process';
import { constants } from 'node:os';
import type { Tuning } from '../jobs/tuning.ts';
import type { WorkerMessage } from '../jobs/worker.ts';

export interface JobExit {
  readonly status: number;
  /** The end of what it wrote to standard error. */
  readonly log: string;
}

type Variables = Readonly<Record<string, string>>;

const LOG_BYTES = 4096;
/** Worker processes. One whose job succeeded takes the next, since starting Node and warming it up costs half a second. */
export class Workers {
  readonly #script: string;
  readonly #idle = new Map<WorkerProcess, NodeJS.Timeout>();
  readonly #all = new Set<WorkerProcess>();

  constructor(script: string) {
    this.#script = script;
  }

  async run(tuning: Tuning, variables: Variables, signal: AbortSignal, onTaskDone: () => void): Promise<JobExit> {
    const worker = [...this.#idle.keys()].find((idle) => idle.tuning === tuning) ?? this.#start(tuning);
    this.#wake(worker);
    const end = (): void => worker.end();
    signal.addEventListener('abort', end);
    const exit = await worker.run(variables, onTaskDone).finally(() => signal.removeEventListener('abort', end));
    const retire = (): void => {
      this.#wake(worker);
      worker.end();
    };
    if (this.#all.has(worker)) this.#idle.set(worker, setTimeout(retire, tuning.idleMs));
    return exit;
  }

  /** Resolves when none is left. */
  async close(): Promise<void> {
    for (const worker of this.#all) worker.end();
    await Promise.allSettled([...this.#all].map(({ ended }) => ended));
  }

  #start(tuning: Tuning): WorkerProcess {
    const worker = new WorkerProcess(this.#script, tuning, () => {
      this.#wake(worker);
      this.#all.delete(worker);
    });
    this.#all.add(worker);
    return worker;
  }

  #wake(worker: WorkerProcess): void {
    clearTimeout(this.#idle.get(worker));
    this.#idle.delete(worker);
  }
}

/** It leads a process group of its own, so that none of its tools outlives it. */
class WorkerProcess {
  readonly tuning: Tuning;
  readonly ended: Promise<JobExit>;
  readonly #child: ChildProcess;
  #log = '';

  constructor(script: string, tuning: Tuning, onExit: () => void) {
    this.tuning = tuning;
    const child = spawn(process.execPath, [...tuning.flags, script], {
      env: { ...tuning.environment, ...process.env },
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      detached: true,
    });
    this.#child = child;
    child.stderr?.on('data', (chunk: Buffer) => {
      this.#log = (this.#log + chunk.toString()).slice(-LOG_BYTES);
    });
    child.on('exit', () => {
      this.end();
      onExit();
    });
    this.ended = new Promise((resolve, reject) => {
      child.on('error', reject);
      child.on('close', (status, killer) =>
        // As a shell or a container reports it.
        resolve(
          killer === null
            ? { status: status ?? 1, log: this.#log }
            : { status: 128 + constants.signals[killer], log: `${this.#log}The worker was killed by ${killer}.` },
        ),
      );
    });
  }

  run(variables: Variables, onTaskDone: () => void): Promise<JobExit> {
    this.#log = '';
    const succeeded = new Promise<JobExit>((resolve) => {
      this.#child
        .removeAllListeners('message')
        .on('message', (message: WorkerMessage) =>
          message === 'task done' ? onTaskDone() : resolve({ status: 0, log: '' }),
        );
    });
    // If it has died, `ended` says how.
    this.#child.send(variables, () => undefined);
    return Promise.race([succeeded, this.ended]);
  }

  end(): void {
    try {
      if (this.#child.pid !== undefined) process.kill(-this.#child.pid, 'SIGKILL');
    } catch {
      // It has ended already.
    }
  }
}
