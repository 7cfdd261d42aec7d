import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { GetObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import { TransientError } from '../../errors.ts';
import { MIB } from '../../numbers.ts';
import { s3Address } from '../location.ts';
import { type ByteRange, ChangedFileError, type StoredFile } from '../store.ts';
import { httpStatus, isPassing } from './failures.ts';

const WINDOW_BYTES = 8 * MIB;
/** One connection to S3 carries about 90 MB/s, far less than igzip inflates, so windows are fetched ahead. */
const WINDOWS_AHEAD = 4;
const TRIES = 5;

interface Window {
  readonly chunks: Buffer[];
  readonly file: StoredFile;
}

/** Streams an object as a row of ranged requests, all pinned to one version and each retried on its own. */
export async function* download(
  client: S3Client,
  source: string | StoredFile,
  range: ByteRange | undefined,
  stallMs: number,
): AsyncGenerator<Buffer> {
  let next = range?.start ?? 0;
  const limit = range?.end ?? Number.POSITIVE_INFINITY;
  const take = (from: string | StoredFile, end: number): Promise<Window> => {
    const window = { start: next, end: Math.min(end, next + WINDOW_BYTES) };
    next = window.end;
    const fetched = fetchPatiently(client, from, window, stallMs);
    // Its failure is thrown when its turn comes; until then it must not count as unhandled.
    fetched.catch(() => undefined);
    return fetched;
  };

  if (next >= limit) return;
  const first = typeof source === 'string' ? await take(source, limit) : { file: source, chunks: [] };
  const end = Math.min(limit, first.file.size);
  const ahead: Promise<Window>[] = [];
  for (let window: Window | undefined = first; window !== undefined; window = await ahead.shift()) {
    while (ahead.length < WINDOWS_AHEAD && next < end) ahead.push(take(first.file, end));
    yield* window.chunks.splice(0);
  }
}

/** The SDK retries a request, but not a body that breaks off or stalls after its headers. */
async function fetchPatiently(
  client: S3Client,
  source: string | StoredFile,
  range: ByteRange,
  stallMs: number,
): Promise<Window> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await fetchWindow(client, source, range, stallMs);
    } catch (error) {
      if (typeof source === 'string' && httpStatus(error) === 416) {
        return { chunks: [], file: { location: source, size: 0, version: '' } };
      }
      if (attempt === TRIES || !isPassing(error) || httpStatus(error) !== undefined) throw error;
      await sleep(100 * 2 ** attempt * Math.random());
    }
  }
}

async function fetchWindow(
  client: S3Client,
  source: string | StoredFile,
  range: ByteRange,
  stallMs: number,
): Promise<Window> {
  const { location, version } = typeof source === 'string' ? { location: source, version: undefined } : source;
  const response = await client.send(
    new GetObjectCommand({ ...s3Address(location), Range: `bytes=${range.start}-${range.end - 1}`, IfMatch: version }),
  );
  const body = response.Body as Readable;
  const stalled = setTimeout(() => body.destroy(new TransientError(`The download of ${location} stalled.`)), stallMs);
  try {
    // Not every S3-compatible server honours If-Match.
    if (version !== undefined && response.ETag !== version) throw new ChangedFileError(location);
    const size = Number(response.ContentRange?.split('/')[1] ?? response.ContentLength);
    const chunks: Buffer[] = [];
    let received = 0;
    for await (const chunk of body as AsyncIterable<Buffer>) {
      stalled.refresh();
      chunks.push(chunk);
      received += chunk.length;
    }
    if (received !== Math.min(range.end, size) - range.start) {
      throw new TransientError(`The download of ${location} did not bring the bytes that were asked for.`);
    }
    return { chunks, file: { location, size, version: response.ETag ?? '' } };
  } finally {
    clearTimeout(stalled);
    body.destroy();
  }
}
