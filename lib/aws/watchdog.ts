import type { JobDetail, JobStatus } from '@aws-sdk/client-batch';
import * as z from 'zod';
import { sum } from '../numbers.ts';
import { within } from '../storage/location.ts';
import { readJson, writeJson } from '../storage/small-files.ts';
import type { Store } from '../storage/store.ts';
import { STALLED } from '../workflow/remedies.ts';
import { listJobs, statusCounts, terminate } from './batch-jobs.ts';
import type { Deployment } from './deployment.ts';

/** An array's parent is PENDING for as long as any of its children waits or runs. */
const OPEN: readonly JobStatus[] = ['PENDING', 'RUNNABLE', 'STARTING', 'RUNNING'];

/** Since when each submission has had the same number of jobs waiting, while nothing on its queue ran. */
const Waits = z.object({
  format: z.literal(1),
  jobs: z.record(z.string(), z.object({ waiting: z.number(), since: z.number() })),
});

/**
 * Ends the jobs of a queue that gets no hosts, so that their executions can move them or say why. Batch's own time
 * limits cover only three causes, and a quota is not among them. A queue that is merely full is left alone.
 */
export async function watchQueues(deployment: Deployment, store: Store, now: number): Promise<void> {
  const { site, stalledQueueSeconds } = deployment;
  for (const [kind, jobQueue] of Object.entries(site.fleet.queues)) {
    const location = within(site.roots.records, 'queues', `${kind}.json`);
    const before = (await readJson(store, location, Waits))?.jobs ?? {};
    const open = (await Promise.all(OPEN.map((jobStatus) => listJobs({ jobQueue, jobStatus })))).flat();

    // Short jobs may start and end between two looks, and then only the number waiting shows it.
    const hasMoved = open.some(
      (job) =>
        count(job, 'STARTING', 'RUNNING') > 0 || count(job, 'RUNNABLE') < (before[job.jobId ?? '']?.waiting ?? 0),
    );
    const waiting = hasMoved ? [] : open.filter((job) => count(job, 'RUNNABLE') > 0);
    const since = ({ jobId = '' }: JobDetail): number => before[jobId]?.since ?? now;
    const stalled = waiting.filter((job) => now - since(job) >= 1000 * stalledQueueSeconds);
    await terminate(stalled, `${STALLED} for ${Math.round(stalledQueueSeconds / 60)} minutes`);

    if (waiting.length + Object.keys(before).length === 0) continue;
    const jobs = Object.fromEntries(
      waiting.map((job) => [job.jobId, { waiting: count(job, 'RUNNABLE'), since: since(job) }]),
    );
    await writeJson(store, location, { format: 1, jobs });
  }
}

function count(job: JobDetail, ...statuses: JobStatus[]): number {
  return sum(statuses.map((status) => statusCounts(job)[status] ?? 0));
}
