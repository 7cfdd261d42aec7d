import path from 'node:path';
import { InputError, refuseProblems } from '../errors.ts';
import { lanesOf, loadSheet } from '../run/sheet.ts';
import type { Subject } from '../run/subjects.ts';
import { isS3, within } from '../storage/location.ts';
import type { Store } from '../storage/store.ts';
import { type Deployment, Folder, REJECTION_SUFFIX } from './deployment.ts';
import { startExecution } from './executions.ts';
import { announce } from './notices.ts';

/** The fields used of S3's "Object Created" event. */
export interface UploadEvent {
  readonly detail: { readonly object: { readonly key: string; readonly etag: string; readonly sequencer?: string } };
}

/** Starts one execution for each subject of an uploaded sheet, or says beside the sheet why not. */
export async function onUpload(
  { detail: { object } }: UploadEvent,
  deployment: Deployment,
  store: Store,
): Promise<void> {
  for (const key of spellingsOf(object.key)) {
    const sheet = within(deployment.dataRoot, key);
    // Otherwise it is the wrong spelling, or the sheet has been replaced and the newer event will start it.
    if ((await store.stat(sheet))?.version.replaceAll('"', '') !== object.etag) continue;
    const { dir, name } = path.posix.parse(key.slice(Folder.incoming.length + 1));
    const out = within(deployment.site.resultsRoot ?? '', ...(dir === '' ? [] : [dir]), name);
    try {
      const subjects = await checkedSubjects(store, sheet);
      await store.remove([`${sheet}${REJECTION_SUFFIX}`]);
      // A repeated event has the same sequencer. A new upload has another, even of the same bytes.
      for (const subject of subjects)
        await startExecution(deployment, { sheet, subject: subject.name, out }, [object.etag, object.sequencer]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      await store.write(`${sheet}${REJECTION_SUFFIX}`, [
        Buffer.from(`${error.message}\n\nNothing was started. Correct the sheet and upload it again.\n`),
      ]);
      await announce(deployment, { status: 'REJECTED', sheet, error: error.message.slice(0, 20_000), samples: [] });
    }
  }
}

/** S3's own notifications URL-encode a key. Whether those through EventBridge do is not documented, so both are tried. */
function spellingsOf(key: string): Set<string> {
  try {
    return new Set([key, decodeURIComponent(key.replaceAll('+', ' '))]);
  } catch {
    return new Set([key]);
  }
}

/** A file that is not there yet is no problem: the execution waits for it. */
async function checkedSubjects(store: Store, location: string): Promise<readonly Subject[]> {
  const { subjects, problems } = await loadSheet(store, location);
  const local = lanesOf(subjects).flatMap(({ place, files }) =>
    files
      .filter((file) => !isS3(file))
      .map((file) => `${place}: ${file} is a path on some machine. Give it relative to the sheet, or as s3://.`),
  );
  refuseProblems([...problems, ...local]);
  return subjects;
}
