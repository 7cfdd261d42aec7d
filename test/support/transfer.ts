import fs from 'node:fs';
import path from 'node:path';
import { collect } from '../../lib/bytes.ts';
import type { Store } from '../../lib/storage/store.ts';
import { filesUnder, newFolder, put } from './files.ts';

export async function uploadFolder(store: Store, folder: string, to: string) {
  for (const name of filesUnder(folder)) await store.write(`${to}/${name}`, [fs.readFileSync(path.join(folder, name))]);
}

/** Into a new folder, which it returns. */
export async function downloadResults(store: Store, from: string) {
  const folder = newFolder();
  for (const location of await store.list(from)) {
    if (!location.includes('/.shardseq/'))
      put(folder, location.slice(from.length), await collect(store.read(location)));
  }
  return folder;
}
