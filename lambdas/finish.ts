import { thisDeployment } from '../lib/aws/deployment.ts';
import { onExecutionEnd, type StatusEvent } from '../lib/aws/finish.ts';
import { AnyStore } from '../lib/storage/any-store.ts';

const store = new AnyStore({ isS3Only: true });

export function handler(event: StatusEvent): Promise<void> {
  return onExecutionEnd(event, thisDeployment(), store);
}
