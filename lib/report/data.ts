import type { PurityJson } from '../analysis/copy-number/purity-json.ts';
import type { MetricsJson } from '../analysis/metrics/quality.ts';
import type { NotableVariant } from '../annotation/notable.ts';
import type { RunJson } from '../run/run-json.ts';

export type Verdict = 'fail' | 'warn' | 'pass';

/** All that the page's script draws for a sample. */
export interface SampleReport {
  readonly name: string;
  readonly verdict: Verdict;
  readonly reasons: readonly string[];
  /** Absent for a sample that failed. */
  readonly results?: Results;
}

export interface Results {
  /** Those parts of run.json that do not grow with the input. */
  readonly run: Pick<
    RunJson,
    | 'shardseq'
    | 'runId'
    | 'finishedAt'
    | 'sample'
    | 'settings'
    | 'tools'
    | 'counts'
    | 'qc'
    | 'consensus'
    | 'tumour'
    | 'stages'
    | 'cost'
  >;
  readonly files: readonly { readonly name: string; readonly size: number }[];
  readonly methods: string;
  readonly metrics?: {
    readonly profile: MetricsJson['profile'];
    readonly depths: Bars;
    readonly insertSizes: Bars;
  };
  readonly copyNumber?: PurityJson['plot'];
  readonly variants?: readonly NotableVariant[];
  readonly timeline: readonly Span[];
}

/** A histogram in even steps. */
export interface Bars {
  readonly first: number;
  readonly width: number;
  readonly counts: readonly number[];
}

/** A task, in seconds from the start. */
export type Span = readonly [stage: string, from: number, to: number];
