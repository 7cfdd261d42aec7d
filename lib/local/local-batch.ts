import { randomUUID } from 'node:crypto';
import { EXIT_STATUS } from '../jobs/failure-note.ts';
import { tuningFor } from '../jobs/tuning.ts';
import type { FailedJob } from '../workflow/site.ts';
import type { Scheduler } from './scheduler.ts';
import { Workers } from './workers.ts';

/** The parameters of the state machine's Batch task. */
export interface SubmitJob {
  readonly JobName: string;
  readonly JobQueue: string;
  readonly JobDefinition: string;
  readonly ArrayProperties?: { readonly Size: number };
  readonly Timeout: { readonly AttemptDurationSeconds: number };
  readonly ContainerOverrides: {
    readonly Environment: readonly { readonly Name: string; readonly Value: string }[];
    readonly ResourceRequirements: readonly { readonly Type: string; readonly Value: string }[];
  };
}

export interface LocalBatchOptions {
  readonly worker: string;
  readonly scheduler: Scheduler;
  readonly priority: number;
  readonly signal: AbortSignal;
  /** Locally, a job definition's name is its stage. */
  readonly onTaskDone: (stage: string) => void;
}

/** What AWS Batch is to a deployed execution, for one local one: each job runs in a worker process. */
export class LocalBatch {
  readonly #options: LocalBatchOptions;
  readonly #failures = new Map<string, FailedJob[]>();
  readonly #workers: Workers;

  constructor(options: LocalBatchOptions) {
    this.#options = options;
    this.#workers = new Workers(options.worker);
  }

  /** Like `batch:submitJob.sync`: it returns when all jobs have ended, and fails with the job's record. */
  async submit(request: SubmitJob): Promise<object> {
    const JobId = randomUUID();
    const failures: FailedJob[] = [];
    const jobs = Array.from({ length: request.ArrayProperties?.Size ?? 1 }, (_, index) =>
      this.#run(request, index, failures),
    );
    await Promise.all(jobs);
    this.#options.signal.throwIfAborted();
    if (failures.length === 0) return { JobId, Status: 'SUCCEEDED' };
    this.#failures.set(JobId, failures);
    throw Object.assign(new Error(JSON.stringify({ JobId, Status: 'FAILED' })), { name: 'States.TaskFailed' });
  }

  failedJobs(jobId: string): FailedJob[] {
    return this.#failures.get(jobId) ?? [];
  }

  /** Stops the workers, and resolves when none is left. */
  close(): Promise<void> {
    return this.#workers.close();
  }

  async #run(
    { JobDefinition, ArrayProperties, ContainerOverrides }: SubmitJob,
    index: number,
    failures: FailedJob[],
  ): Promise<void> {
    const { scheduler, priority, signal, onTaskDone } = this.#options;
    const amount = (type: string): number =>
      Number(ContainerOverrides.ResourceRequirements.find(({ Type }) => Type === type)?.Value);
    const release = await scheduler.acquire({ vcpus: amount('VCPU'), memoryMiB: amount('MEMORY') }, priority);
    try {
      // Unlike Batch, it starts no more jobs once the stage is lost: here somebody is waiting for the message.
      const isLost = failures.some(
        ({ exitStatus }) => exitStatus === EXIT_STATUS.fault || exitStatus === EXIT_STATUS.input,
      );
      if (signal.aborted || isLost) return;
      const variables = Object.fromEntries(ContainerOverrides.Environment.map(({ Name, Value }) => [Name, Value]));
      const { status, log } = await this.#workers.run(
        tuningFor(JobDefinition),
        { ...variables, ...(ArrayProperties && { AWS_BATCH_JOB_ARRAY_INDEX: String(index) }) },
        signal,
        () => onTaskDone(JobDefinition),
      );
      if (status !== 0) failures.push({ index, exitStatus: status, reason: log.trim() });
    } finally {
      release();
    }
  }
}
