import { runJsonOf } from '../../run/run.ts';
import { checkAgainstReference } from '../../stages/check.ts';
import { type Context, withReference } from '../../stages/context.ts';
import { joinBams } from '../../stages/join-bam.ts';
import { joinVcfs } from '../../stages/join-vcf.ts';
import { mergeRuns } from '../../stages/merge.ts';
import { report as writeReports } from '../../stages/report.ts';
import type { Site } from '../site.ts';
import type { RunState } from '../state.ts';
import { diagnose } from './diagnose.ts';
import { dispatch } from './dispatch.ts';
import { plan } from './plan.ts';
import { resume } from './resume.ts';

export type Step<Event = never> = (event: Event, site: Site) => Promise<unknown>;

/** What a finished execution returns. */
export interface Finished {
  readonly subject: string;
  readonly runJson: readonly string[];
}

function inLambda(stage: (context: Context) => Promise<void>): Step<RunState> {
  return async (state, site): Promise<RunState> => {
    await stage(await withReference(await resume(state, site)));
    return { manifest: state.manifest };
  };
}

async function report(state: RunState, site: Site): Promise<Finished> {
  const context = await withReference(await resume(state, site));
  const { run } = context;
  await writeReports(context, await site.costSoFar(run));
  return { subject: run.subject, runJson: run.samples.map((sample) => runJsonOf(run, sample)) };
}

/** The state machine's Lambda steps. Each has a file in lambdas/, and a local run calls the same functions. */
export const STEPS = {
  plan,
  check: inLambda(checkAgainstReference),
  dispatch,
  diagnose,
  merge: inLambda(mergeRuns),
  'join-bam': inLambda(joinBams),
  'join-vcf': inLambda(joinVcfs),
  report,
} satisfies Record<string, Step>;

export type StepName = keyof typeof STEPS;
export const STEP_NAMES = Object.keys(STEPS) as StepName[];
