import { messageOf } from '../errors.ts';
import { grouped } from '../numbers.ts';
import type { RunJson } from '../run/run-json.ts';
import { within } from '../storage/location.ts';
import type { Store } from '../storage/store.ts';

/** How one subject's execution ended. */
export type Outcome =
  { readonly results: readonly RunJson[] } | { readonly failed: readonly string[]; readonly error: unknown };

const HEADINGS = ['Sample', 'Result', 'Reads', 'Mapped', 'Duplicates', 'Passing variants', 'Notes'];

/** Writes report.html, a table of the samples, and returns its location. */
export async function writeReport(store: Store, out: string, outcomes: readonly Outcome[]): Promise<string> {
  const rows = outcomes.flatMap((outcome) =>
    'error' in outcome
      ? outcome.failed.map((name) => [name, 'failed', '', '', '', '', messageOf(outcome.error)])
      : outcome.results.map(cellsOf),
  );
  const row = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escaped(cell)}</${tag}>`).join('')}</tr>`;
  const page = [
    '<!doctype html><html lang="en"><meta charset="utf-8"><title>shardseq report</title>',
    '<style>body{font:15px system-ui;margin:2em}td,th{padding:.4em .8em;text-align:left;white-space:pre-line}</style>',
    `<h1>shardseq report</h1><table>${row('th', HEADINGS)}`,
    ...rows.map((cells) => row('td', cells)),
    '</table></html>\n',
  ];
  return (await store.write(within(out, 'report.html'), [Buffer.from(page.join('\n'))])).location;
}

function cellsOf({ sample, counts, warnings }: RunJson): string[] {
  const numbers = [counts.reads, counts.mapped, counts.duplicates, counts.passingVariants];
  return [
    sample.name,
    'done',
    ...numbers.map((count) => (count === undefined ? '' : grouped(count))),
    warnings.join('\n'),
  ];
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
