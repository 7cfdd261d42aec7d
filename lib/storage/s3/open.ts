import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import * as z from 'zod';
import { InputError } from '../../errors.ts';
import type { OtherStore } from '../other-stores.ts';
import type { RequestCounts, Store } from '../store.ts';
import { createS3Client } from './client.ts';
import { S3Store } from './s3-store.ts';

const Keys = z.object({ accessKeyId: z.string(), secretAccessKey: z.string() });

/** Opens AWS's S3 and counts its requests, or opens another server. */
export function openS3(other: OtherStore | undefined, requests: RequestCounts): Store {
  if (other !== undefined) {
    return new S3Store(
      createS3Client({ endpoint: other.endpoint, region: other.region, credentials: () => keysOf(other) }),
    );
  }
  const client = createS3Client();
  client.middlewareStack.add(
    (next, { commandName = '' }) =>
      (request) => {
        if (/^(Get|Head)/.test(commandName)) requests.reads++;
        else if (!/^(Delete|Abort)/.test(commandName)) requests.writes++;
        return next(request);
      },
    { step: 'initialize' },
  );
  return new S3Store(client);
}

async function keysOf({ secretName, bucket }: OtherStore): Promise<z.infer<typeof Keys>> {
  const { SecretString = '' } = await new SecretsManagerClient().send(
    new GetSecretValueCommand({ SecretId: secretName }),
  );
  try {
    return Keys.parse(JSON.parse(SecretString));
  } catch {
    // The parser's own message might quote the secret.
    throw new InputError(
      `The secret ${secretName}, for the bucket ${bucket}, must be JSON with accessKeyId and secretAccessKey.`,
    );
  }
}
