import { grouped } from '../../numbers.ts';
import { MAX_NAME_BYTES } from './plain-records.ts';

// The careful path: reads any record that the format allows, and says what is wrong with any other.

/** What is wrong with a record, and what to do about it. The reader adds the file and the place. */
export class RecordFault extends Error {}

export interface AnyRecord {
  /** The record in plain form, in Latin-1. Never longer than it was, save for a final line feed. */
  readonly text: string;
  readonly nameLength: number;
  readonly length: number;
  readonly end: number;
}

const DAMAGED = 'The file is damaged; get a new copy.';
const CUT_SHORT = 'the file ends in the middle of this record.\nWas its transfer cut short? Get a new copy.';
const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;

/**
 * Reads the record at `from`, past any blank lines. Undefined means that there is no whole record: more bytes are
 * needed or, if `isLast`, the file has ended cleanly.
 */
export function readAnyRecord(bytes: Buffer, from: number, isLast: boolean): AnyRecord | undefined {
  let at = from;
  const nextLine = (): string | undefined => {
    const lineFeed = bytes.indexOf(0x0a, at);
    if (lineFeed < 0 && (!isLast || at >= bytes.length)) return undefined;
    const end = lineFeed < 0 ? bytes.length : lineFeed;
    const line = bytes.toString('latin1', at, end > at && bytes[end - 1] === 0x0d ? end - 1 : end);
    at = Math.min(end + 1, bytes.length);
    return line;
  };
  const unfinished = (): undefined => {
    if (isLast) throw new RecordFault(CUT_SHORT);
  };

  let title: string | undefined = '';
  while (title !== undefined && /^[ \t]*$/.test(title)) title = nextLine()?.replace(BYTE_ORDER_MARK, '');
  if (title === undefined) return undefined;
  const nameLength = checkTitle(title);

  let bases = '';
  let line = nextLine();
  if (line?.startsWith('+')) throw new RecordFault(`it has no sequence line.\n${DAMAGED}`);
  for (; line !== undefined && !line.startsWith('+'); line = nextLine()) bases += plainBases(line);
  if (line === undefined) return unfinished();
  checkSeparator(line, title, nameLength);

  // A quality line may begin with @ or +, so only their count says where the qualities end.
  let qualities = '';
  for (let lines = 0; lines === 0 || qualities.length < bases.length; lines++) {
    line = nextLine() ?? (isLast && bases === '' ? '' : undefined);
    if (line === undefined) return unfinished();
    // Past the first line, one that does not fit, or that looks like a name, belongs to the next record.
    if (lines > 0 && (qualities.length + line.length > bases.length || looksLikeNextTitle(line, title))) break;
    qualities += line;
  }
  checkQualities(qualities, bases.length);
  return { text: `${title}\n${bases}\n+\n${qualities}\n`, nameLength, length: bases.length, end: at };
}

/** Returns the length of the name. */
function checkTitle(title: string): number {
  if (title.startsWith('>'))
    throw new RecordFault('it is FASTA, and those before it are FASTQ.\nGive each kind its own file.');
  if (/^(\xff\xfe|\xfe\xff)/.test(title)) throw new RecordFault('the file is UTF-16.\nSave it as plain ASCII text.');
  if (!title.startsWith('@')) {
    throw new RecordFault(`a record starts with @, but here is ${quoted(title)}.\nIs it FASTQ? If so, it is damaged.`);
  }
  const [name = ''] = title.slice(1).split(/[ \t]/, 1);
  if (name.length > MAX_NAME_BYTES) {
    throw new RecordFault(
      `the name has ${name.length} characters, and BAM allows ${MAX_NAME_BYTES}.\nShorten the names.`,
    );
  }
  if (!/^[!-?A-~][!-~]*$/.test(name) || title.includes('\r')) {
    throw new RecordFault(`${quoted(title)} is not a name that BAM can hold.\nRename the reads, or get a new copy.`);
  }
  return name.length;
}

/** Names in one file start alike. Without this, too short a quality line would be blamed on a later record. */
function looksLikeNextTitle(line: string, title: string): boolean {
  return title.length >= 4 && line.startsWith(title.slice(0, 4));
}

function plainBases(line: string): string {
  if (!/[^ACGTN]/.test(line)) return line;
  const [stray] = /[^ACGTUNRYKMSWBDHV.]/i.exec(line) ?? [];
  if (stray !== undefined) throw new RecordFault(`the sequence holds ${quoted(stray)}, which is no base.\n${DAMAGED}`);
  return line.toUpperCase().replaceAll('U', 'T').replaceAll('.', 'N');
}

function checkSeparator(line: string, title: string, nameLength: number): void {
  const repeated = line.slice(1).trimEnd();
  if (repeated === '' || repeated === title.slice(1).trimEnd() || repeated === title.slice(1, 1 + nameLength)) return;
  throw new RecordFault(
    `the name after + is ${quoted(repeated)}, but the record's is ${quoted(title.slice(1))}.\n${DAMAGED}`,
  );
}

function checkQualities(qualities: string, length: number): void {
  if (qualities.length !== length) {
    throw new RecordFault(`it has ${grouped(length)} bases but ${grouped(qualities.length)} qualities.\n${DAMAGED}`);
  }
  const [stray] = /[^!-~]/.exec(qualities) ?? [];
  if (stray !== undefined)
    throw new RecordFault(`the qualities hold ${quoted(stray)}, which is no quality.\n${DAMAGED}`);
}

/** Safe to print, whatever the file holds. */
function quoted(text: string): string {
  const escaped = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `"${text.slice(0, 60).replace(/[^ -~]/g, escaped)}${text.length > 60 ? '…' : ''}"`;
}
