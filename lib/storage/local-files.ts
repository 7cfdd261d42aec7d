import { randomUUID } from 'node:crypto';
import type { BigIntStats } from 'node:fs';
import fs, { type FileHandle } from 'node:fs/promises';
import path from 'node:path';
import { hasCode, InputError } from '../errors.ts';
import type { FileStatus } from './store.ts';
import { ChangedFileError, MissingFileError, type StoredFile } from './store.ts';

export const UNFINISHED = /^\.[0-9a-f-]{36}\.unfinished$/;

export function statusOf(location: string, stats: BigIntStats): FileStatus {
  const version = String(stats.mtimeNs);
  return { location, size: Number(stats.size), version, identity: `${version}-${stats.ctimeNs}` };
}

interface OpenVersion extends StoredFile {
  readonly handle: FileHandle;
  /** Fails if the file is no longer the version that was asked for, or first seen. */
  verify(): Promise<void>;
}

export async function openVersion(file: string | StoredFile): Promise<OpenVersion> {
  const location = typeof file === 'string' ? file : file.location;
  const handle = await fs.open(location).catch((error: unknown) => {
    throw hasCode(error, 'ENOENT', 'ENOTDIR') ? new MissingFileError(location) : explained(error, location);
  });
  const status = async (): Promise<FileStatus> => statusOf(location, await handle.stat({ bigint: true }));
  try {
    const opened = await status();
    const { version, size } = typeof file === 'string' ? opened : file;
    if (opened.version !== version || opened.size !== size) throw new ChangedFileError(location);
    const verify = async (): Promise<void> => {
      if ((await status()).version !== version) throw new ChangedFileError(location);
    };
    return { handle, location, size, version, verify };
  } catch (error) {
    await handle.close();
    throw error;
  }
}

type Fill = (draft: FileHandle) => Promise<void>;

/** Fills a file under a hidden name beside its destination, and hands it to `publish` when it is whole. */
export async function withDraft<T>(location: string, fill: Fill, publish: (draft: string) => Promise<T>): Promise<T> {
  const draft = path.join(path.dirname(location), `.${randomUUID()}.unfinished`);
  try {
    await fs.mkdir(path.dirname(location), { recursive: true });
    const handle = await fs.open(draft, 'wx');
    try {
      await fill(handle);
      // Without this, a power cut could leave a whole-looking name over missing data.
      await handle.datasync();
    } finally {
      await handle.close();
    }
    return await publish(draft);
  } catch (error) {
    throw explained(error, location);
  } finally {
    // A draft that cannot be removed must not hide the reason that the write failed.
    await fs.rm(draft, { force: true }).catch(() => undefined);
  }
}

export function replace(location: string, fill: Fill): Promise<StoredFile> {
  return withDraft(location, fill, async (draft) => {
    const { size, version } = statusOf(location, await fs.stat(draft, { bigint: true }));
    await fs.rename(draft, location);
    return { location, size, version };
  });
}

export function explained(error: unknown, location: string): unknown {
  if (hasCode(error, 'ENOSPC', 'EDQUOT', 'EFBIG')) {
    return new Error(
      `The disk is full: no room for ${location}. Free some space and run again; finished work is kept.`,
    );
  }
  if (hasCode(error, 'EACCES', 'EPERM', 'EROFS')) {
    return new InputError(`Permission is denied for ${location}. Change its permissions, or use another place.`);
  }
  if (hasCode(error, 'ENOTDIR', 'EEXIST', 'EISDIR')) {
    return new InputError(
      `${location} cannot be written: a file or folder is in the way. Move it, or use another place.`,
    );
  }
  return error;
}
