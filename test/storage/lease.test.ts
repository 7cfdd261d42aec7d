import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, describe, expect, it } from 'vitest';
import { DirectoryStore } from '../../lib/storage/directory-store.ts';
import { holdLease, makeOnce } from '../../lib/storage/lease.ts';
import { thisProcess } from '../../lib/storage/process-identity.ts';
import { writeJson } from '../../lib/storage/small-files.ts';
import { newFolder } from '../support/files.ts';
import { startS3 } from '../support/s3-server.ts';

const s3 = await startS3();
afterAll(() => s3.stop());

describe.each([
  ['a directory', new DirectoryStore(), newFolder],
  ['S3', s3.store, () => `s3://bucket/${randomUUID()}`],
])('a lease in %s', (_, store, newLease) => {
  const heldBy = async (process, expires: number) => {
    const folder = newLease();
    await writeJson(store, `${folder}/0000000001.json`, { format: 1, holder: 'other', renewal: { process, expires } });
    return folder;
  };

  it('has one of 96 contenders build, and all get what it built', async () => {
    const folder = newLease();
    const built = [];
    const make = async () => {
      await sleep(300);
      return built.push('index');
    };
    const find = async () => built.length || undefined;
    const results = await Promise.all(Array.from({ length: 96 }, () => makeOnce(store, folder, { find, make }, 3000)));
    expect(built).toHaveLength(1);
    expect(new Set(results)).toEqual(new Set([1]));
  });

  it('passes to the next contender when the builder fails', async () => {
    const folder = newLease();
    const find = async () => undefined;
    await expect(makeOnce(store, folder, { find, make: () => Promise.reject(new Error('broke')) })).rejects.toThrow(
      'broke',
    );
    expect(await makeOnce(store, folder, { find, make: async () => 'second' })).toBe('second');
  });

  it('stands until it expires, when the holder is on another machine', async () => {
    const elsewhere = { machine: 'elsewhere', pid: 1, started: '' };
    expect(await holdLease(store, await heldBy(elsewhere, Date.now() + 600_000))).toMatchObject({
      lostTo: { holder: 'other' },
    });
    expect(await holdLease(store, await heldBy(elsewhere, Date.now() - 1))).toHaveProperty('release');
  });

  it('is free at once when its holder on this machine has died', async () => {
    const dead = { ...thisProcess(), pid: spawnSync('true').pid };
    expect(await holdLease(store, await heldBy(dead, Date.now() + 600_000))).toHaveProperty('release');
  });
});
