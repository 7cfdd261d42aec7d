import { groupBy } from '../collections.ts';
import type { Attempt } from '../cost/attempt.ts';
import type { Cost } from '../run/run-json.ts';
import { busySeconds } from '../run/stopwatch.ts';
import { METRIC_NAMESPACE } from './deployment.ts';

export interface RunFigures {
  readonly execution: string;
  readonly subject: string | undefined;
  readonly status: string;
  readonly cost: Cost;
  /** The part of the cost that an earlier end of this execution has published. */
  readonly publishedUsd: number;
  readonly attempts: readonly Attempt[];
  readonly inputBytes: number;
  readonly seconds: number;
}

/**
 * Log records in CloudWatch's embedded metric format. Every dimension is billed for as long as it exists, so what
 * names a run is a field of the record, and never a dimension.
 */
export function metricRecords(environment: string, figures: RunFigures): object[] {
  const { execution, subject, status, cost, publishedUsd, attempts, inputBytes, seconds } = figures;
  const record = (dimensions: Record<string, string>, metrics: Record<string, number>, fields: object = {}): object => {
    const Metrics = Object.keys(metrics).map((Name) => ({ Name, Unit: Name.endsWith('_TIME') ? 'Seconds' : 'None' }));
    const directive = { Namespace: METRIC_NAMESPACE, Dimensions: [Object.keys(dimensions)], Metrics };
    return {
      _aws: { Timestamp: Date.now(), CloudWatchMetrics: [directive] },
      ...dimensions,
      ...metrics,
      execution,
      subject,
      status,
      ...fields,
    };
  };
  const gigabytes = inputBytes / 1e9;
  // A failed run has a cost, but would distort what a gigabyte costs and how long a run takes.
  const isWhole = status === 'SUCCEEDED' && gigabytes > 0;
  const ofWholeRun = { COST_PER_GB: cost.totalUsd / gigabytes, FASTQ_SIZE_GB: gigabytes, TOTAL_TIME: seconds };
  const stages = isWhole ? [...groupBy(attempts, ({ stage }) => stage)] : [];
  return [
    record(
      { Environment: environment },
      { COST: cost.totalUsd - publishedUsd, ...(isWhole && ofWholeRun) },
      { cost, inputBytes, seconds },
    ),
    ...stages.map(([Stage, ofStage]) =>
      record({ Environment: environment, Stage }, { STAGE_TIME: busySeconds(ofStage) }),
    ),
  ];
}
