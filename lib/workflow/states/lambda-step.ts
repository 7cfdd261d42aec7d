import { Duration } from 'aws-cdk-lib';
import type * as lambda from 'aws-cdk-lib/aws-lambda';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { LambdaInvoke } from 'aws-cdk-lib/aws-stepfunctions-tasks';
import type { Construct } from 'constructs';
import type { StepName } from '../steps/index.ts';

export type StepFunctions = Readonly<Record<StepName, lambda.IFunction>>;

/**
 * Lambda and Batch enforce the real limits. But the local interpreter gives a state without a timeout 60 seconds,
 * and its timers overflow beyond 24 days.
 */
export const NO_TIMEOUT = sfn.Timeout.duration(Duration.days(21));

const PASSING_ERRORS = [
  'Lambda.ServiceException',
  'Lambda.AWSLambdaException',
  'Lambda.SdkClientException',
  'Lambda.ClientExecutionTimeoutException',
  'Lambda.TooManyRequestsException',
];

/** A state whose output is what its function returns. Every step is idempotent, so a retry is always safe. */
export class LambdaStep extends LambdaInvoke {
  constructor(scope: Construct, name: string, lambdaFunction: lambda.IFunction, payload?: Record<string, unknown>) {
    super(scope, name, {
      lambdaFunction,
      payload: payload && sfn.TaskInput.fromObject(payload),
      payloadResponseOnly: true,
      retryOnServiceExceptions: false,
      taskTimeout: NO_TIMEOUT,
    });
    const jitterStrategy = sfn.JitterType.FULL;
    this.addRetry({ errors: PASSING_ERRORS, interval: Duration.seconds(2), maxAttempts: 8, jitterStrategy });
    this.addRetry({ errors: ['TransientError'], interval: Duration.seconds(2), maxAttempts: 2, jitterStrategy });
  }
}
