import { afterEach, expect, it, vi } from 'vitest';
import { MIB } from '../../../lib/numbers.ts';
import { concat } from '../../../lib/storage/s3/concat.ts';
import { S3_LIMITS } from '../../../lib/storage/s3/part-plan.ts';

afterEach(() => vi.useRealTimers());

// Modelled, on a virtual clock, at the slow end of what is reported for S3.
const COPY_BYTES_PER_SECOND = 30e6;
const LATENCY_SECONDS = 0.3;
const COMPLETE_SECONDS = 30;

it.each([1, 150, 4000, 25_000])("joins 150 GB in %i pieces in well under Lambda's 900 seconds", async (count) => {
  vi.useFakeTimers({ loopLimit: 100_000 });
  const size = 150e9 / count;
  const wait = (seconds: number) => new Promise((resolve) => setTimeout(resolve, 1000 * (LATENCY_SECONDS + seconds)));
  const sizes = new Map();
  const client = {
    async send({ input: { Key, CopySource, CopySourceRange, Body, MultipartUpload } }) {
      const [first, last] = CopySourceRange?.match(/\d+/g).map(Number) ?? [
        1,
        CopySource ? (sizes.get(CopySource) ?? size) : (Body?.length ?? 0),
      ];
      sizes.set(`b/${Key}`, (sizes.get(`b/${Key}`) ?? 0) + last - first + 1);
      expect(MultipartUpload?.Parts.length ?? 0).toBeLessThanOrEqual(10_000);
      await wait(MultipartUpload ? COMPLETE_SECONDS : (last - first + 1) / COPY_BYTES_PER_SECOND);
      return { UploadId: 'u', ETag: 'e', CopyPartResult: { ETag: 'e' } };
    },
  };
  const zeros = Buffer.alloc(5 * MIB);
  const store = { read: (_, { start, end }) => [zeros.subarray(0, end - start)], remove: async () => undefined };
  const pieces = Array.from({ length: count }, (_, n) => ({ location: `s3://b/${n}`, size, version: 'e' }));

  const started = Date.now();
  const joined = concat({ client, store, limits: S3_LIMITS }, 's3://b/whole', [...pieces, Buffer.alloc(28)]);
  await vi.runAllTimersAsync();
  expect([(await joined).size, sizes.get('b/whole')]).toEqual([150e9 + 28, 150e9 + 28]);
  expect((Date.now() - started) / 1000).toBeLessThan(count > 10_000 ? 600 : 200);
});
