import * as z from 'zod';
import { InputError, refuseProblems } from '../../errors.ts';
import type { TableRow } from '../sheet/table.ts';
import { parseTable } from '../sheet/table.ts';
import { decodeText } from '../text.ts';

export interface BarcodeRow {
  readonly place: string;
  /** Absent for a sample that is on every lane. */
  readonly lane?: number;
  readonly id: string;
  readonly name?: string;
  readonly project?: string;
  /** i7 and i5. One that the sample lacks is empty. */
  readonly indexes: readonly [string, string];
  readonly overrideCycles?: string;
}

export const Trimming = z.object({
  /** Those of read 1, and of the later reads. */
  adapters: z.tuple([z.array(z.string()), z.array(z.string())]),
  /** Whether an adapter becomes N, rather than being cut off. */
  masks: z.boolean(),
  stringency: z.number(),
  leastOverlap: z.number(),
  /** A read is filled up with N to this length. */
  shortestRead: z.number(),
  /** A read with fewer bases before its adapter is all N. */
  shortestInsert: z.number(),
});
export type Trimming = z.infer<typeof Trimming>;

export interface IlluminaSheet {
  readonly rows: readonly BarcodeRow[];
  readonly mismatches: readonly [number | undefined, number | undefined];
  readonly trimming: Trimming;
  readonly writesIndexReads: boolean;
  readonly warnings: readonly string[];
}

const SECTION = /^\[\s*(.+?)\s*\]$/;
/** Settings that would change which bases come out, and that are not followed. */
const NOT_FOLLOWED = /^(excludetiles|read\d(startfromcycle|endwithcycle|umi))/;

/** Tells it from a sheet for `run`, which has no sections. */
export function isIlluminaSheet(bytes: Buffer): boolean {
  return /^\W*\[(Header|(BCLConvert_)?Data)\]/im.test(decodeText(bytes).text);
}

/** Reads version 1, version 2, and the mixtures of the two that labs write. */
export function parseIlluminaSheet(bytes: Buffer, file: string): IlluminaSheet {
  const { text, isGuess } = decodeText(bytes);
  const sections = sectionsOf(
    parseTable(text, file, (cells) => cells.some((cell) => /^sample[ _-]?id$/i.test(cell))) ?? [],
  );
  const [heading, ...body] = sections.get('bclconvertdata') ?? sections.get('data') ?? sections.get('') ?? [];
  const columns = heading?.cells.map(keyOf) ?? [];
  if (!columns.includes('sampleid') || body.length === 0)
    throw new InputError(`${file} lists no sample. It needs [Data] or [BCLConvert_Data], with a Sample_ID column.`);

  const problems: string[] = [];
  const repeated = ['sampleid', 'lane', 'index', 'index2'].find(
    (name) => columns.indexOf(name) !== columns.lastIndexOf(name),
  );
  if (repeated !== undefined)
    problems.push(`${file}, line ${heading?.line}: two columns are called ${repeated}. Remove one.`);
  const settingRows = [
    ...(sections.get('settings') ?? []),
    ...(sections.get('bclconvertsettings') ?? []),
    ...settingsInColumns(heading?.cells ?? [], body, file, problems),
  ];
  const settings = new SheetSettings(settingRows, file, problems);
  const rows = body.flatMap((row) => barcodeRows(row, columns, file, problems));
  const overrideCycles = settings.text('overridecycles');
  const both = settings.adapters('adapter', 'trimadapter', 'maskadapter');
  const [first, second] = [
    settings.adapters('adapterread1'),
    settings.adapters('adapterread2', 'trimadapterread2', 'maskadapterread2'),
  ];
  const mismatches = (index: number): number | undefined =>
    settings.number(2, `barcodemismatchesindex${index}`, 'barcodemismatches');
  const sheet: IlluminaSheet = {
    rows: rows.map((row) => ({ ...row, overrideCycles: row.overrideCycles ?? overrideCycles })),
    mismatches: [mismatches(1), mismatches(2)],
    trimming: {
      adapters: [first ?? both ?? [], second ?? both ?? []],
      masks: /^mask$/i.test(settings.text('adapterbehavior') ?? '') || settings.text('maskadapter') !== undefined,
      stringency: settings.number(1, 'adapterstringency') ?? 0.9,
      leastOverlap: settings.number(100, 'minimumadapteroverlap') || 1,
      shortestRead: settings.number(1000, 'minimumtrimmedreadlength') ?? 35,
      shortestInsert: settings.number(1000, 'maskshortreads') ?? 22,
    },
    writesIndexReads: /^(1|true)$/i.test(settings.text('createfastqforindexreads') ?? ''),
    warnings: [
      ...(isGuess ? [`${file} is not UTF-8, and was read as Windows-1252. Check the samples' names.`] : []),
      ...settingRows
        .filter(
          ({ cells: [name = '', value] }) =>
            value && (NOT_FOLLOWED.test(keyOf(name)) || (keyOf(name) === 'trimumi' && /^(0|false)$/i.test(value))),
        )
        .map(({ line, cells }) => `${file}, line ${line}: the setting ${cells[0]} is not followed.`),
    ],
  };
  refuseProblems(problems);
  return sheet;
}

function keyOf(heading: string): string {
  return heading.toLowerCase().replace(/[^a-z0-9]/g, '');
}

/** Version 2 allows these for each sample. They are followed only where all the samples agree. */
function settingsInColumns(
  headings: readonly string[],
  body: readonly TableRow[],
  file: string,
  problems: string[],
): TableRow[] {
  return headings.flatMap((heading, column) => {
    if (!/^(adapter(read\d|behavior|stringency)|barcodemismatchesindex\d)$/.test(keyOf(heading))) return [];
    const given = body.map(({ line, cells }) => ({
      line,
      cells: [heading, (cells[column] ?? '').replace(/^na$/i, '')],
    }));
    // A sample with no second index has no mismatches for it.
    const [first, ...others] = given.filter(({ cells }) => cells[1] !== '' || /^adapterread/.test(keyOf(heading)));
    const unlike = others.find(({ cells }) => cells[1] !== first?.cells[1]);
    if (unlike !== undefined)
      problems.push(
        `${file}, line ${unlike.line}: ${heading} differs from line ${first?.line}, and one value must serve all samples. Make them agree, or give each kind its own sheet and --out.`,
      );
    return first ?? [];
  });
}

function sectionsOf(rows: readonly TableRow[]): Map<string, TableRow[]> {
  let current: TableRow[] = [];
  const sections = new Map([['', current]]);
  for (const row of rows) {
    const [, name] = SECTION.exec(row.cells.find(Boolean) ?? '') ?? [];
    if (name !== undefined) {
      current = sections.get(keyOf(name)) ?? [];
      sections.set(keyOf(name), current);
    } else if (!row.cells[0]?.startsWith('#')) current.push(row);
  }
  return sections;
}

/** One for each lane that the row names. */
function barcodeRows(
  { line, cells }: TableRow,
  columns: readonly string[],
  file: string,
  problems: string[],
): BarcodeRow[] {
  const place = `${file}, line ${line}`;
  const cell = (name: string): string | undefined => cells[columns.indexOf(name)] || undefined;
  const index = (name: string): string => {
    const bases = cell(name)?.replace(/\s/g, '').toUpperCase() ?? '';
    if (!/^[ACGT]*$/.test(bases))
      problems.push(
        `${place}: the index "${cell(name)}" is not made of A, C, G and T. Give its bases; a UMI belongs in OverrideCycles.`,
      );
    return bases;
  };
  const [id = '', lanes] = [cell('sampleid'), cell('lane')];
  if (id === '') problems.push(`${place}: Sample_ID is empty. Fill it in, or remove the row.`);
  const row = {
    place,
    id,
    name: cell('samplename'),
    project: cell('sampleproject'),
    indexes: [index('index'), index('index2')] as const,
    overrideCycles: cell('overridecycles'),
  };
  if (lanes === undefined) return [row];
  if (!/^[1-9]([.,]0+|(\s*[+;,]\s*[1-9])*)$/.test(lanes))
    problems.push(`${place}: "${lanes}" is not a lane. Give its number.`);
  return (lanes.match(/[1-9]/g) ?? []).map((lane) => ({ ...row, lane: Number(lane) }));
}

/** The rows of [Settings] and [BCLConvert_Settings]. Each getter takes a setting's names, best first. */
class SheetSettings {
  readonly #rows: ReadonlyMap<string, TableRow>;
  readonly #complain: (row: TableRow, expected: string) => void;

  constructor(rows: readonly TableRow[], file: string, problems: string[]) {
    this.#rows = new Map(rows.filter(({ cells }) => cells[1]).map((row) => [keyOf(row.cells[0] ?? ''), row]));
    this.#complain = ({ line, cells }, expected) =>
      problems.push(`${file}, line ${line}: ${cells[0]} is "${cells[1]}". Give ${expected}.`);
  }

  /** Where a spreadsheet parts cells with semicolons, OverrideCycles may have been cut at its own. */
  text(name: string): string | undefined {
    return this.#rows.get(name)?.cells.slice(1).filter(Boolean).join(';');
  }

  number(most: number, ...names: string[]): number | undefined {
    const row = this.#find(names);
    const value = row && Number(row.cells[1]?.replace(',', '.'));
    if (row && !(Number(value) >= 0 && Number(value) <= most)) this.#complain(row, `a number from 0 to ${most}`);
    return value;
  }

  adapters(...names: string[]): string[] | undefined {
    const row = this.#find(names);
    const adapters = row?.cells[1]?.replace(/\s/g, '').toUpperCase().split('+');
    if (row && adapters?.some((adapter) => !/^[ACGTN]+$/.test(adapter))) this.#complain(row, 'its bases');
    return adapters;
  }

  #find(names: readonly string[]): TableRow | undefined {
    return names.map((name) => this.#rows.get(name)).find(Boolean);
  }
}
