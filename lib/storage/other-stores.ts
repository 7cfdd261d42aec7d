import * as z from 'zod';

/** A bucket of inputs on another S3-compatible server. It is written as s3://bucket/key, like any other. */
export const OtherStore = z.strictObject({
  bucket: z.string().min(1),
  endpoint: z.url({ protocol: /^https?$/ }),
  region: z.string().default('us-east-1'),
  /** A secret in Secrets Manager, holding JSON with accessKeyId and secretAccessKey. */
  secretName: z.string().min(1),
});
export type OtherStore = z.infer<typeof OtherStore>;

export const OTHER_STORES_VARIABLE = 'SHARDSEQ_OTHER_STORES';

export function otherStoresIn(environment: NodeJS.ProcessEnv): OtherStore[] {
  const text = environment[OTHER_STORES_VARIABLE];
  return text === undefined ? [] : z.array(OtherStore).parse(JSON.parse(text));
}
