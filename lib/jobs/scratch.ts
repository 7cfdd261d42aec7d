import fs from 'node:fs/promises';
import path from 'node:path';
import { Claim, isRenewed, renewedUntil } from '../storage/lease.ts';

const PREFIX = 'shardseq-task-';
const OWNER = '.owner';
const TERM_MS = 10 * 60_000;

export interface ScratchFolder {
  readonly path: string;
  remove(): Promise<void>;
}

/** A private folder for one task. Making one also clears away those of workers that were killed. */
export async function makeScratch(root: string): Promise<ScratchFolder> {
  await fs.mkdir(root, { recursive: true });
  await sweepScratch(root);
  const folder = await fs.mkdtemp(path.join(root, PREFIX));
  const renew = (): Promise<void> =>
    fs.writeFile(path.join(folder, OWNER), JSON.stringify(renewedUntil(folder, Date.now() + TERM_MS)));
  await renew();
  const renewing = setInterval(() => renew().catch(() => undefined), TERM_MS / 10).unref();
  return {
    path: folder,
    remove() {
      clearInterval(renewing);
      return fs.rm(folder, { recursive: true, force: true });
    },
  };
}

export async function sweepScratch(root: string): Promise<void> {
  const names = await fs.readdir(root).catch(() => []);
  for (const folder of names.filter((name) => name.startsWith(PREFIX)).map((name) => path.join(root, name))) {
    // Another user's folder, or one that is being removed right now, is not ours to worry about.
    await removeIfAbandoned(folder).catch(() => undefined);
  }
}

async function removeIfAbandoned(folder: string): Promise<void> {
  const owner = await fs.readFile(path.join(folder, OWNER), 'utf8').catch(() => '');
  const isAbandoned = owner === '' ? await isOld(folder) : !isRenewed(Claim.parse(JSON.parse(owner)));
  if (isAbandoned) await fs.rm(folder, { recursive: true, force: true });
}

/** For a folder whose owner's file is not there yet, or is being rewritten. */
async function isOld(folder: string): Promise<boolean> {
  const stats = await fs.stat(path.join(folder, OWNER)).catch(() => fs.stat(folder));
  return Date.now() - stats.mtimeMs > TERM_MS;
}
