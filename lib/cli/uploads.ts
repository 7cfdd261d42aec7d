import { Folder } from '../aws/deployment.ts';
import { grouped, MIB } from '../numbers.ts';
import { digest } from '../run/names.ts';
import { isS3, nameOf, within } from '../storage/location.ts';
import type { FileStatus, Store } from '../storage/store.ts';

const PROGRESS_MS = 2000;

/** Where a file goes in the data bucket. It follows from the file's identity, so nothing is uploaded twice. */
export function uploadedLocation(dataRoot: string, file: FileStatus): string {
  return isS3(file.location)
    ? file.location
    : within(dataRoot, Folder.submitted, digest(file.location, file.size, file.identity), nameOf(file.location));
}

export async function upload(store: Store, file: FileStatus, location: string): Promise<void> {
  if ((await store.stat(location))?.size === file.size) return;
  const show = (bytes: number): void =>
    console.error(`Uploading ${file.location}: ${grouped(bytes / MIB)} of ${grouped(file.size / MIB)} MiB`);
  async function* watched(): AsyncGenerator<Buffer> {
    let [sent, shownAt] = [0, Date.now()];
    for await (const chunk of store.read(file)) {
      yield chunk;
      sent += chunk.length;
      if (Date.now() - shownAt < PROGRESS_MS) continue;
      shownAt = Date.now();
      show(sent);
    }
  }
  await store.write(location, watched());
  show(file.size);
}
