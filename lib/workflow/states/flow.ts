import { Duration } from 'aws-cdk-lib';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import type { JobStage } from '../../run/stage.ts';
import type { StepName } from '../steps/index.ts';
import { FanOut } from './fan-out.ts';
import { LambdaStep, type StepFunctions } from './lambda-step.ts';

/** From a sample sheet to one subject's results, from a VCF to an annotated one, or from a run folder to FASTQ.
 * It has no Fail state, since a redrive would only fail there again. */
export function subjectFlow(scope: Construct, functions: StepFunctions): sfn.IChainable {
  const step = (name: string, of: StepName): LambdaStep => new LambdaStep(scope, name, functions[of]);
  const fanOut = (name: string, stage: JobStage, whenReplanned?: sfn.IChainable): FanOut =>
    new FanOut(scope, name, { stage, functions, whenReplanned });

  const indexAndShard = new sfn.Parallel(scope, 'Index and shard', { resultPath: sfn.JsonPath.DISCARD })
    .branch(fanOut('Index', 'index'))
    .branch(fanOut('Shard', 'shard'));
  const fromReads = indexAndShard
    .next(fanOut('Align', 'align', indexAndShard))
    .next(step('Merge runs', 'merge'))
    .next(fanOut('Sort', 'sort'))
    .next(step('Join and index BAM', 'join-bam'))
    .next(fanOut('Call', 'call'))
    .next(step('Join and index VCF', 'join-vcf'))
    .next(fanOut('Late metrics', 'measure'))
    .next(fanOut('Consensus', 'vote'))
    .next(step('Join metrics and consensus', 'join-tables'))
    // Last, since it takes hours for a genome, and nothing else needs to wait for it.
    .next(fanOut('Structural variants', 'sv'))
    .next(step('Report', 'report'));

  const fromVcf = fanOut('Split VCF', 'split')
    .next(fanOut('Annotate', 'annotate'))
    .next(step('Publish annotated VCF', 'publish'));

  const fromRunFolder = fanOut('Demultiplex', 'demux')
    .next(fanOut('Gather FASTQ', 'gather'))
    .next(step('Deliver FASTQ', 'deliver'));
  const work = fanOut('Reference', 'reference')
    .next(step('Check inputs', 'check'))
    .next(
      new sfn.Choice(scope, 'Which input?')
        .when(sfn.Condition.stringEquals('$.kind', 'vcf'), fromVcf)
        .when(sfn.Condition.stringEquals('$.kind', 'demux'), fromRunFolder)
        .otherwise(fromReads),
    );
  return whenPlanned(scope, functions, work);
}

/** A sheet may land before its files do, and a corrected one while the first is still running. */
function whenPlanned(scope: Construct, functions: StepFunctions, work: sfn.IChainable): sfn.IChainable {
  const plan = new LambdaStep(scope, 'Plan', functions.plan, {
    'input.$': '$$.Execution.Input',
    'execution.$': '$$.Execution.Id',
    'startedAt.$': '$$.Execution.StartTime',
  });
  const wait = new sfn.Wait(scope, 'Wait', { time: sfn.WaitTime.duration(Duration.minutes(1)) });
  return plan.next(
    new sfn.Choice(scope, 'Ready?')
      .when(sfn.Condition.booleanEquals('$.isReady', true), work)
      .otherwise(wait.next(plan)),
  );
}
