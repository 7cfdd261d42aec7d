import { InputError } from '../../errors.ts';
import { MIB } from '../../numbers.ts';
import { compressionOf } from '../compression.ts';
import { decodeText } from '../text.ts';
import { parseTable, type TableRow } from './table.ts';

export const MAX_SHEET_BYTES = 16 * MIB;

const COLUMNS = ['sample', 'fastq_1', 'fastq_2', 'lane', 'library', 'patient', 'status', 'sex', 'bam', 'cram'] as const;
type Column = (typeof COLUMNS)[number];
/** Columns of nf-core/sarek that have no use here, and need no warning. */
const UNUSED = ['bai', 'crai', 'table', 'vcf', 'variantcaller', 'contamination'];

/** The non-empty cells of one row, as written. */
export type SheetRow = { readonly place: string } & { readonly [C in Column]?: string };

export interface ParsedSheet {
  readonly rows: SheetRow[];
  readonly problems: string[];
  readonly warnings: string[];
}

export function parseSampleSheet(bytes: Buffer, file: string): ParsedSheet {
  if (compressionOf(bytes) !== 'none' || bytes.toString('hex', 0, 4) === 'd0cf11e0') {
    throw new InputError(`${file} is a workbook or a compressed file, not a sample sheet. Save the sheet as CSV.`);
  }
  const { text, isGuess } = decodeText(bytes);
  const table = parseTable(text, file, isHeader) ?? [];
  const header = table.find(({ cells }) => isHeader(cells));
  if (header === undefined) {
    throw new InputError(`${file} has no header row. Start it with the line: sample,fastq_1,fastq_2`);
  }
  const body = table.filter(({ line, cells }) => line > header.line && !isComment(cells));
  if (body.length === 0) throw new InputError(`${file} has no rows under its header. Add one for each lane.`);

  const sheet: ParsedSheet = { rows: body.map((row) => readRow(row, header, file)), problems: [], warnings: [] };
  checkColumns(header, body, file, sheet);
  if (isGuess) {
    const [example = ''] = /[^\s,;"]*[^\0-\x7f][^\s,;"]*/.exec(text) ?? [];
    sheet.warnings.push(
      `${file} is not UTF-8, and was read as Windows-1252. If "${example}" is wrong, save it as CSV UTF-8.`,
    );
  }
  return sheet;
}

function bare(heading: string): string {
  return heading.toLowerCase().replace(/[\s_#-]/g, '');
}

function columnOf(heading: string): Column | undefined {
  return bare(heading) === 'gender' ? 'sex' : COLUMNS.find((column) => bare(column) === bare(heading));
}

function isHeader(cells: readonly string[]): boolean {
  const columns = cells.map(columnOf);
  return columns.includes('sample') && (['fastq_1', 'bam', 'cram'] as const).some((column) => columns.includes(column));
}

function isComment([first, ...others]: readonly string[]): boolean {
  return first?.startsWith('#') === true && others.every((cell) => cell === '');
}

function readRow({ line, cells }: TableRow, header: TableRow, file: string): SheetRow {
  const row: { [C in Column]?: string } = {};
  header.cells.forEach((heading, index) => {
    const column = columnOf(heading);
    if (column !== undefined && cells[index]) row[column] = cells[index];
  });
  return { ...row, place: `${file}, line ${line}` };
}

function checkColumns(header: TableRow, body: readonly TableRow[], file: string, sheet: ParsedSheet): void {
  const columns = header.cells.map(columnOf);
  columns.forEach((column, index) => {
    const heading = header.cells[index] ?? '';
    if (column !== undefined && columns.indexOf(column) !== index) {
      sheet.problems.push(`${file}, line ${header.line}: there are two columns named ${column}. Remove one.`);
    } else if (column === undefined && heading !== '' && !UNUSED.includes(bare(heading))) {
      sheet.warnings.push(`${file}: the column "${heading}" is not used. The known ones are ${COLUMNS.join(', ')}.`);
    }
  });
  // Under a mistyped or missing heading, the second mates would be left out without a word.
  for (const { line, cells } of body) {
    const stray = cells.find((cell, index) => columns[index] === undefined && /\.(fastq|fq)(\.\w+)?$/i.test(cell));
    if (stray === undefined) continue;
    sheet.problems.push(
      `${file}, line ${line}: ${stray} is under neither fastq_1 nor fastq_2. Check the header and the commas.`,
    );
  }
}
