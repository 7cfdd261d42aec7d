import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  type S3Client,
  UploadPartCommand,
  UploadPartCopyCommand,
} from '@aws-sdk/client-s3';
import { TransientError } from '../../errors.ts';
import { type S3Address, s3Address } from '../location.ts';
import type { StoredFile } from '../store.ts';
import { explained } from './failures.ts';
import type { Span } from './part-plan.ts';

/** Sends the parts of one upload. Parts are numbered from 0, and may be sent in any order. */
export interface PartSender {
  send(index: number, body: Buffer): Promise<CompletedPart>;
  copy(index: number, span: Span<StoredFile>): Promise<CompletedPart>;
}

/** Completes an upload with the parts that `sendParts` returns, or aborts it. Returns the new object's ETag. */
export async function multipartUpload(
  client: S3Client,
  location: string,
  sendParts: (sender: PartSender) => Promise<CompletedPart[]>,
): Promise<string> {
  const { UploadId } = await client.send(new CreateMultipartUploadCommand(s3Address(location)));
  const upload = { ...s3Address(location), UploadId };
  try {
    const Parts = await sendParts(partSender(client, upload));
    const { ETag } = await client.send(new CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } }));
    return confirmed(ETag, location);
  } catch (error) {
    // If this fails too, the bucket's lifecycle rule or the next run frees the parts.
    await client.send(new AbortMultipartUploadCommand(upload)).catch(() => undefined);
    if (error instanceof Error && error.name === 'NoSuchUpload') {
      throw new TransientError(`S3 lost track of the upload to ${location}. Run again; finished work is kept.`);
    }
    throw error;
  }
}

function partSender(client: S3Client, upload: S3Address & { UploadId: string | undefined }): PartSender {
  return {
    async send(index, Body) {
      const PartNumber = index + 1;
      const { ETag } = await client.send(new UploadPartCommand({ ...upload, PartNumber, Body }));
      return { PartNumber, ETag };
    },
    async copy(index, { piece, start, end }) {
      const PartNumber = index + 1;
      const { Bucket, Key } = s3Address(piece.location);
      const command = new UploadPartCopyCommand({
        ...upload,
        PartNumber,
        CopySource: [Bucket, ...Key.split('/')].map(encodeURIComponent).join('/'),
        CopySourceIfMatch: piece.version,
        CopySourceRange: end - start === piece.size ? undefined : `bytes=${start}-${end - 1}`,
      });
      const { CopyPartResult } = await client.send(command).catch((error: unknown) => {
        throw explained(error, piece.location);
      });
      return { PartNumber, ETag: confirmed(CopyPartResult?.ETag, piece.location) };
    },
  };
}

/** Copies and completions answer 200 before they finish, so only an ETag in the body means success. */
function confirmed(etag: string | undefined, location: string): string {
  if (etag === undefined) throw new TransientError(`S3 did not confirm a write involving ${location}. Run again.`);
  return etag;
}
