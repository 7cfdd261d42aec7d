import { Duration } from 'aws-cdk-lib';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { type JobStage, SHARED_STAGES } from '../../run/stage.ts';
import { BatchJob } from './batch-job.ts';
import { LambdaStep, type StepFunctions } from './lambda-step.ts';

export interface FanOutProps {
  readonly stage: JobStage;
  readonly functions: StepFunctions;
  /** Where to go back to, for a stage whose diagnosis may change the plan. */
  readonly whenReplanned?: sfn.IChainable;
}

/** Runs a stage's unfinished tasks on Batch: none, one job or an array. A failure is diagnosed, and maybe retried. */
export class FanOut extends sfn.StateMachineFragment {
  readonly startState: sfn.State;
  readonly endStates: sfn.INextable[];

  constructor(scope: Construct, name: string, { stage, functions, whenReplanned }: FanOutProps) {
    super(scope, name);
    const list = new LambdaStep(this, `${name}: list tasks`, functions.dispatch, { 'manifest.$': '$.manifest', stage });
    const howMany = new sfn.Choice(this, `${name}: how many jobs?`);
    const diagnose = new LambdaStep(this, `${name}: diagnose`, functions.diagnose);
    const done = new sfn.Pass(this, `${name}: done`, { parameters: { 'manifest.$': '$.manifest' } });
    const submit = (kind: string, isArray: boolean): sfn.IChainable =>
      new BatchJob(this, `${name}: ${kind}`, { isArray }).addCatch(diagnose, { resultPath: '$.failure' }).next(done);

    list.next(howMany);
    diagnose.next(howMany);
    if (SHARED_STAGES.includes(stage)) {
      const wait = new sfn.Wait(this, `${name}: wait for another execution`, {
        time: sfn.WaitTime.duration(Duration.minutes(1)),
      });
      howMany.when(sfn.Condition.stringEquals('$.detour', 'wait'), wait.next(list));
    }
    if (whenReplanned !== undefined) howMany.when(sfn.Condition.stringEquals('$.detour', 'replan'), whenReplanned);
    howMany
      .when(sfn.Condition.numberGreaterThan('$.job.size', 1), submit('array job', true))
      // Batch rejects an array of one, so a lone job is submitted as a plain one.
      .when(sfn.Condition.numberEquals('$.job.size', 1), submit('single job', false))
      .otherwise(done);

    this.startState = list;
    this.endStates = [done];
  }
}
