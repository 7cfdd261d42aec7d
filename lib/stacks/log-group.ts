import { RemovalPolicy } from 'aws-cdk-lib';
import * as logs from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import type { Environment } from './config.ts';

export function logGroup(scope: Construct, id: string, { logRetentionDays, keepData }: Environment): logs.LogGroup {
  return new logs.LogGroup(scope, id, {
    retention: logRetentionDays as logs.RetentionDays,
    removalPolicy: keepData ? RemovalPolicy.RETAIN : RemovalPolicy.DESTROY,
  });
}
