import { refuseProblems } from '../errors.ts';
import type { Settings } from '../run/settings.ts';
import { findFiles, loadSheet, type Sheet } from '../run/sheet.ts';
import { wantedFiles } from '../stages/plan.ts';
import type { FileStatus, Store } from '../storage/store.ts';

export interface CheckedSheet extends Sheet {
  readonly files: ReadonlyMap<string, FileStatus>;
}

/** Reads a sheet for all its subjects at once, so that every problem is listed before anything starts. */
export async function checkSheet(store: Store, location: string, settings: Settings): Promise<CheckedSheet> {
  const sheet = await loadSheet(store, location);
  const { found, missing } = await findFiles(store, wantedFiles(sheet.subjects, settings));
  refuseProblems([...sheet.problems, ...missing]);
  for (const warning of sheet.warnings) console.error(`Warning: ${warning}`);
  if (sheet.isFolder) printPairing(sheet, location);
  return { ...sheet, files: found };
}

function printPairing({ subjects }: Sheet, folder: string): void {
  console.error(`Paired by name in ${folder}:`);
  for (const { name, lanes } of subjects.flatMap(({ samples }) => samples)) {
    console.error(`  ${name}`);
    for (const { readGroup, files } of lanes)
      console.error(`    ${readGroup}: ${files.map((file) => file.slice(folder.length + 1)).join(' + ')}`);
  }
}
