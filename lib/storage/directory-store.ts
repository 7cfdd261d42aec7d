import { randomUUID } from 'node:crypto';
import { type BigIntStats, constants, type Dirent } from 'node:fs';
import fs, { type FileHandle } from 'node:fs/promises';
import path from 'node:path';
import pMap from 'p-map';
import type { Bytes } from '../bytes.ts';
import { hasCode, InputError } from '../errors.ts';
import { MIB } from '../numbers.ts';
import {
  type ByteRange,
  ChangedFileError,
  type FileStatus,
  MissingFileError,
  type Piece,
  readPieces,
  type Store,
  type StoredFile,
} from './store.ts';

const READ_BYTES = MIB;
const UNFINISHED = /^\.[0-9a-f-]{36}\.unfinished$/;

/** Files on this machine. A write goes to a hidden name beside its destination, and is renamed when whole. */
export class DirectoryStore implements Store {
  async stat(location: string): Promise<FileStatus | undefined> {
    try {
      const stats = await fs.stat(location, { bigint: true });
      return stats.isFile() ? statusOf(location, stats) : undefined;
    } catch (error) {
      if (hasCode(error, 'ENOENT', 'ENOTDIR', 'ENAMETOOLONG')) return undefined;
      throw explained(error, location);
    }
  }

  async *read(file: string | StoredFile, range?: ByteRange): AsyncGenerator<Buffer> {
    const location = typeof file === 'string' ? file : file.location;
    const handle = await fs.open(location).catch((error: unknown) => {
      throw hasCode(error, 'ENOENT', 'ENOTDIR') ? new MissingFileError(location) : explained(error, location);
    });
    try {
      const opened = statusOf(location, await handle.stat({ bigint: true }));
      const { version, size } = typeof file === 'string' ? opened : file;
      if (opened.version !== version || opened.size !== size) throw new ChangedFileError(location);
      const end = Math.min(range?.end ?? size, size);
      for (let position = range?.start ?? 0; position < end; ) {
        const buffer = Buffer.allocUnsafe(Math.min(READ_BYTES, end - position));
        const { bytesRead } = await handle.read(buffer, 0, buffer.length, position);
        if (bytesRead === 0) throw new ChangedFileError(location);
        position += bytesRead;
        yield buffer.subarray(0, bytesRead);
      }
      if (statusOf(location, await handle.stat({ bigint: true })).version !== version) {
        throw new ChangedFileError(location);
      }
    } finally {
      await handle.close();
    }
  }

  write(location: string, bytes: Bytes): Promise<StoredFile> {
    return withDraft(location, bytes, async (draft) => {
      const { size, version } = statusOf(location, await fs.stat(draft, { bigint: true }));
      await fs.rename(draft, location);
      return { location, size, version };
    });
  }

  create(location: string, bytes: Buffer): Promise<boolean> {
    return withDraft(location, [bytes], async (draft) => {
      try {
        // Some file systems have no hard links. An exclusive copy is as exclusive, but can be seen half written.
        await fs.link(draft, location).catch(() => fs.copyFile(draft, location, constants.COPYFILE_EXCL));
        return true;
      } catch (error) {
        if (hasCode(error, 'EEXIST')) return false;
        throw error;
      }
    });
  }

  concat(location: string, pieces: readonly Piece[]): Promise<StoredFile> {
    return this.write(location, readPieces(this, pieces));
  }

  async list(folder: string): Promise<string[]> {
    return (await filesUnder(folder, [])).sort();
  }

  async statAll(folder: string): Promise<FileStatus[]> {
    const found = await pMap(await this.list(folder), (file) => this.stat(file), { concurrency: 16 });
    return found.filter((file) => file !== undefined);
  }

  async remove(locations: readonly string[]): Promise<void> {
    for (const location of locations) await fs.rm(location, { force: true });
  }

  removeFolder(folder: string): Promise<void> {
    return fs.rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }

  async discardUnfinished(folder: string): Promise<void> {
    for (const entry of await entriesOf(folder)) {
      const location = path.join(folder, entry.name);
      if (entry.isDirectory()) await this.discardUnfinished(location);
      else if (UNFINISHED.test(entry.name)) await fs.rm(location, { force: true });
    }
  }
}

function statusOf(location: string, stats: BigIntStats): FileStatus {
  const version = String(stats.mtimeNs);
  return { location, size: Number(stats.size), version, identity: `${version}-${stats.ctimeNs}` };
}

/** Follows links to folders, except those that lead back to a folder `above`. */
async function filesUnder(folder: string, above: readonly string[]): Promise<string[]> {
  const entries = await entriesOf(folder);
  const real = await fs.realpath(folder).catch(() => folder);
  if (above.includes(real)) return [];
  const files: string[] = [];
  for (const entry of entries) {
    const location = path.join(folder, entry.name);
    const target = entry.isSymbolicLink() ? await fs.stat(location).catch(() => entry) : entry;
    if (target.isDirectory()) files.push(...(await filesUnder(location, [...above, real])));
    else if (!UNFINISHED.test(entry.name)) files.push(location);
  }
  return files;
}

async function entriesOf(folder: string): Promise<Dirent[]> {
  try {
    return await fs.readdir(folder, { withFileTypes: true });
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR')) return [];
    throw explained(error, folder);
  }
}

async function withDraft<T>(location: string, bytes: Bytes, publish: (draft: string) => Promise<T>): Promise<T> {
  const draft = path.join(path.dirname(location), `.${randomUUID()}.unfinished`);
  try {
    await fs.mkdir(path.dirname(location), { recursive: true });
    await fill(await fs.open(draft, 'wx'), bytes);
    return await publish(draft);
  } catch (error) {
    throw explained(error, location);
  } finally {
    // A draft that cannot be removed must not hide the reason that the write failed.
    await fs.rm(draft, { force: true }).catch(() => undefined);
  }
}

async function fill(handle: FileHandle, bytes: Bytes): Promise<void> {
  try {
    await fs.writeFile(handle, bytes);
    // Without this, a power cut could leave a whole-looking name over missing data.
    await handle.datasync();
  } finally {
    await handle.close();
  }
}

function explained(error: unknown, location: string): unknown {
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
