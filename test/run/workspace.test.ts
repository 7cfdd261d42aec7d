import fs from 'node:fs';
import { expect, it } from 'vitest';
import { subjectId } from '../../lib/run/workspace.ts';
import { newFolder } from '../support/files.ts';

it('a subject is the same through a link to its output folder, so that one lock guards both', () => {
  const [folder, link] = [newFolder(), `${newFolder()}/link`];
  fs.symlinkSync(folder, link);
  expect(subjectId(`${link}/new/out`, 'S')).toBe(subjectId(`${folder}/new/out`, 'S'));
  expect(subjectId(`${link}/other`, 'S')).not.toBe(subjectId(`${folder}/new/out`, 'S'));
});
