import fs from 'node:fs';
import path from 'node:path';
import { groupBy } from '../lib/collections.ts';
/** The licences of the packages that were bundled, which their terms ask to be passed on. */
export function noticesFor(bundledFiles: Iterable<string>): string {
  const folders = new Set(
    [...bundledFiles].flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const { name, license } = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8')) as Record<
      string,
      string
    >;
    const file = fs.readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return {
      name,
      text: file === undefined ? `Licence: ${license}` : fs.readFileSync(path.join(folder, file), 'utf8').trim(),
    };
  });
  return [...groupBy(notices, ({ text }) => text)]
    .map(([text, packages]) => `${packages.map(({ name }) => name).join(', ')}\n\n${text}\n`)
    .join(`\n${'-'.repeat(80)}\n\n`);
}
