import { thisDeployment } from '../lib/aws/deployment.ts';
import { onUpload, type UploadEvent } from '../lib/aws/trigger.ts';
import { AnyStore } from '../lib/storage/any-store.ts';

const store = new AnyStore({ isS3Only: true });

export function handler(event: UploadEvent): Promise<void> {
  return onUpload(event, thisDeployment(), store);
}
