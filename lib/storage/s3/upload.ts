import { PutObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import pMap from 'p-map';
import { type Bytes, startingWith } from '../../bytes.ts';
import { MIB } from '../../numbers.ts';
import { s3Address } from '../location.ts';
import type { StoredFile } from '../store.ts';
import { multipartUpload } from './multipart-upload.ts';

const FIRST_PART_BYTES = 8 * MIB;
/** The length is not known in advance, so parts grow: 10,000 of them hold 8 TiB, and small files stay cheap. */
const PARTS_PER_DOUBLING = 1000;
const PARTS_IN_FLIGHT = 3;

/** Uploads a stream of unknown length, holding only the parts in flight. */
export async function upload(client: S3Client, location: string, bytes: Bytes): Promise<StoredFile> {
  const parts = inParts(bytes);
  try {
    const first = (await parts.next()).value ?? Buffer.alloc(0);
    if (first.length < FIRST_PART_BYTES) {
      const { ETag = '' } = await client.send(new PutObjectCommand({ ...s3Address(location), Body: first }));
      return { location, size: first.length, version: ETag };
    }
    let size = 0;
    const version = await multipartUpload(client, location, (sender) =>
      pMap(
        startingWith(first, parts),
        (part, index) => {
          size += part.length;
          return sender.send(index, part);
        },
        { concurrency: PARTS_IN_FLIGHT },
      ),
    );
    return { location, size, version };
  } finally {
    await parts.return(undefined);
  }
}

async function* inParts(bytes: Bytes): AsyncGenerator<Buffer, undefined> {
  let held: Buffer[] = [];
  let length = 0;
  let count = 0;
  for await (let chunk of bytes) {
    for (;;) {
      const wanted = FIRST_PART_BYTES * 2 ** Math.floor(count / PARTS_PER_DOUBLING) - length;
      if (chunk.length < wanted) break;
      const part = Buffer.concat([...held, chunk.subarray(0, wanted)]);
      [chunk, held, length] = [chunk.subarray(wanted), [], 0];
      count++;
      yield part;
    }
    held.push(chunk);
    length += chunk.length;
  }
  if (length > 0) yield Buffer.concat(held);
}
