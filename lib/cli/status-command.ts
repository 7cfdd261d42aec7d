import type { JobDetail } from '@aws-sdk/client-batch';
import { CloudWatchLogsClient, GetLogEventsCommand } from '@aws-sdk/client-cloudwatch-logs';
import { failedIn, jobsOfExecution, statusCounts } from '../aws/batch-jobs.ts';
import type { Deployment } from '../aws/deployment.ts';
import { executionCost } from '../aws/execution-cost.ts';
import { latestExecutions, reasonOf, requireExecution } from '../aws/executions.ts';
import { groupBy } from '../collections.ts';
import type { Attempt } from '../cost/attempt.ts';
import type { Cost } from '../run/run-json.ts';
import { busySeconds } from '../run/stopwatch.ts';
import { executionFolder } from '../run/workspace.ts';
import type { Store } from '../storage/store.ts';
import { findDeployment } from './deployed.ts';
import { duration, table } from './table.ts';

const LISTED_EXECUTIONS = 100;
const LOG_LINES = 20;

/** Lists the latest executions, or tells all about one. */
export async function statusCommand(environment: string, name: string | undefined, store: Store): Promise<void> {
  const deployment = await findDeployment(environment);
  if (name === undefined) {
    const executions = await latestExecutions(deployment, LISTED_EXECUTIONS);
    console.log(
      table([
        ['Execution', 'Status', 'Started'],
        ...executions.map(({ name = '', status = '', startDate }) => [name, status, startDate?.toISOString() ?? '']),
      ]),
    );
    return;
  }

  const execution = await requireExecution(deployment, name);
  const { executionArn = '', status, startDate = new Date(), stopDate = new Date() } = execution;
  const [jobs, { cost, attempts }] = await Promise.all([
    jobsOfExecution(deployment, executionArn),
    executionCost(store, executionFolder(deployment.site.roots, executionArn)),
  ]);
  console.log(`${execution.name}: ${status} after ${duration((stopDate.getTime() - startDate.getTime()) / 1000)}\n`);
  console.log(
    `${stageTable(attempts, cost)}\n\n${jobTable(jobs)}\n\nCost so far: $${cost.totalUsd.toFixed(4)} (${cost.basis})`,
  );
  if (status === 'SUCCEEDED') return;
  if (status !== 'RUNNING') console.log(`\n${reasonOf(execution) ?? ''}`);
  const failed = jobs.findLast((job) => (statusCounts(job).FAILED ?? 0) > 0);
  if (failed !== undefined) await printLogEnd(deployment, failed);
}

function stageTable(attempts: readonly Attempt[], { byStage }: Cost): string {
  const stages = groupBy(
    attempts.toSorted((a, b) => a.startedAt.localeCompare(b.startedAt)),
    ({ stage }) => stage,
  );
  return table([
    ['Stage', 'Time', 'USD'],
    ...[...stages].map(([stage, ofStage]) => [stage, duration(busySeconds(ofStage)), (byStage[stage] ?? 0).toFixed(4)]),
  ]);
}

function jobTable(jobs: readonly JobDetail[]): string {
  const counts = (job: JobDetail): string =>
    Object.entries(statusCounts(job))
      .filter(([, count]) => count > 0)
      .map(([status, count]) => `${count} ${status.toLowerCase()}`)
      .join(', ');
  return table([
    ['Submission', 'Queue', 'Jobs'],
    ...jobs.map((job) => [job.jobName ?? '', job.jobQueue?.split('-').at(-1) ?? '', counts(job)]),
  ]);
}

async function printLogEnd({ jobLogGroup }: Deployment, submission: JobDetail): Promise<void> {
  const logStreamName = (await failedIn(submission)).find(({ container }) => container?.logStreamName)?.container
    ?.logStreamName;
  if (logStreamName === undefined) return;
  const { events = [] } = await new CloudWatchLogsClient().send(
    new GetLogEventsCommand({ logGroupName: jobLogGroup, logStreamName, limit: LOG_LINES, startFromHead: false }),
  );
  console.log(`\nThe last lines of ${logStreamName}:\n${events.map(({ message }) => `  ${message}`).join('\n')}`);
}
