import fs from 'node:fs';
import { expect, it } from 'vitest';
import { DirectoryStore } from '../../lib/storage/directory-store.ts';
import { filesUnder, newFolder, put } from '../support/files.ts';
import { storeContract } from './contract.ts';

const store = new DirectoryStore();

storeContract(() => ({ store, root: newFolder() }));

it('gives a new identity to a file that is rewritten with its old size and date', async () => {
  const file = put(newFolder(), 'reads', 'AAAA');
  fs.utimesSync(file, 1000, 1000);
  const before = await store.stat(file);
  await new Promise((resolve) => setTimeout(resolve, 20));
  fs.writeFileSync(file, 'CCCC');
  fs.utimesSync(file, 1000, 1000);
  expect((await store.stat(file)).identity).not.toBe(before.identity);
});

it("discards a killed writer's draft, and nothing else", async () => {
  const folder = newFolder();
  put(folder, 'deep/.0b1c9a52-7e0c-4b7e-9d53-0f0a5a3a1c11.unfinished', 'half');
  put(folder, 'notes.unfinished', "the user's");
  await store.discardUnfinished(folder);
  expect(filesUnder(folder)).toEqual(['notes.unfinished']);
});
