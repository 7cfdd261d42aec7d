import type * as z from 'zod';
import { collect } from '../bytes.ts';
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
