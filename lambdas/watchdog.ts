import { thisDeployment } from '../lib/aws/deployment.ts';
import { watchQueues } from '../lib/aws/watchdog.ts';
import { AnyStore } from '../lib/storage/any-store.ts';

const store = new AnyStore({ isS3Only: true });

export function handler(event: { readonly time: string }): Promise<void> {
  return watchQueues(thisDeployment(), store, Date.parse(event.time));
}
