import { crc32 } from 'node:zlib';
import type * as z from 'zod';
import type { Bytes } from '../bytes.ts';
import { collect } from '../bytes.ts';
import type { ChecksummedFile } from './store.ts';
import { MissingFileError, type Store, type StoredFile } from './store.ts';

export function readStart(store: Store, file: StoredFile, length: number): Promise<Buffer> {
  return collect(store.read(file, { start: 0, end: Math.min(length, file.size) }));
}

export function readEnd(store: Store, file: StoredFile, length: number): Promise<Buffer> {
  return collect(store.read(file, { start: Math.max(0, file.size - length), end: file.size }));
}

export function jsonBytes(value: unknown): Buffer {
  return Buffer.from(`${JSON.stringify(value, undefined, 2)}\n`);
}

export function writeJson(store: Store, location: string, value: unknown): Promise<StoredFile> {
  return store.write(location, [jsonBytes(value)]);
}

/** Undefined if the file is not there. */
export async function readJson<T>(store: Store, location: string, schema: z.ZodType<T>): Promise<T | undefined> {
  let text: string;
  try {
    text = (await collect(store.read(location))).toString();
  } catch (error) {
    if (error instanceof MissingFileError) return undefined;
    throw error;
  }
  try {
    return schema.parse(JSON.parse(text));
  } catch (cause) {
    throw new Error(`${location} is damaged, or comes from a newer shardseq. Upgrade, or delete it and run again.`, {
      cause,
    });
  }
}

export async function writeChecksummed(store: Store, location: string, bytes: Bytes): Promise<ChecksummedFile> {
  let crc = 0;
  async function* summed(): AsyncGenerator<Buffer> {
    for await (const chunk of bytes) {
      if (chunk.length > 0) crc = crc32(chunk, crc);
      yield chunk;
    }
  }
  const file = await store.write(location, summed());
  return { ...file, crc32: crc };
}
