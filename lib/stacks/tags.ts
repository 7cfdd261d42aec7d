import { Tags } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import type { Environment } from './config.ts';

/** The environment's own tag lets a bill be split by environment. */
export function applyTags(scope: Construct, { name, tags }: Environment): void {
  for (const [key, value] of Object.entries({ 'shardseq:environment': name, ...tags })) Tags.of(scope).add(key, value);
}
