import { constants } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { REFERENCE } from './aligners/aligner.ts';
import { runSteps } from './pipeline.ts';

/** Runs a Parabricks tool on one GPU, in a task's folder. */
export async function pbrun(folder: string, tool: string, args: readonly (string | number)[]): Promise<void> {
  await unlinkReference(folder);
  await runSteps([['pbrun', tool, '--ref', REFERENCE, ...args, '--num-gpus', 1, '--tmp-dir', '.']], { cwd: folder });
}

/** pbrun follows a link to the reference, and then looks for the indexes beside its target. */
async function unlinkReference(folder: string): Promise<void> {
  for (const entry of await fs.readdir(folder, { withFileTypes: true })) {
    if (!entry.isSymbolicLink() || !entry.name.startsWith(REFERENCE)) continue;
    const link = path.join(folder, entry.name);
    const target = await fs.realpath(link);
    await fs.rm(link);
    await fs.copyFile(target, link, constants.COPYFILE_FICLONE);
  }
}
