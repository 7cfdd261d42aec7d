import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import { COPIES_IN_FLIGHT } from './concat.ts';

/** A client for S3, or for whichever server the SDK's usual variables (AWS_ENDPOINT_URL and others) name. */
export function createS3Client(overrides: S3ClientConfig = {}): S3Client {
  const { AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_S3, AWS_REGION, AWS_DEFAULT_REGION } = process.env;
  return new S3Client({
    // The first request learns the bucket's real region from a redirect.
    region: AWS_REGION ?? AWS_DEFAULT_REGION ?? 'us-east-1',
    followRegionRedirects: true,
    forcePathStyle: Boolean(overrides.endpoint ?? AWS_ENDPOINT_URL_S3 ?? AWS_ENDPOINT_URL),
    // Other S3 servers reject the trailing checksums that the SDK adds by default.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    // S3 answers 503 for some seconds while it scales a busy prefix.
    maxAttempts: 8,
    requestHandler: {
      connectionTimeout: 20_000,
      socketTimeout: 120_000,
      httpAgent: { maxSockets: 2 * COPIES_IN_FLIGHT },
      httpsAgent: { maxSockets: 2 * COPIES_IN_FLIGHT },
    },
    ...overrides,
  });
}
