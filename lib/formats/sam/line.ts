import { MAX_NAME_BYTES } from '../fastq/plain-records.ts';

const COLUMNS = ['QNAME', 'FLAG', 'RNAME', 'POS', 'MAPQ', 'CIGAR', 'RNEXT', 'PNEXT', 'TLEN', 'SEQ', 'QUAL'];
const NUMBERS = [1, 3, 4, 7, 8];
const TAG = /^[!-~]{2}:([Aif]:.|[ZH]:|B:[cCsSiIf])/;

/** What is wrong with a line of SAM (SAM specification, section 1.4). */
export function samFault(line: string, contigs: ReadonlySet<string>): string | undefined {
  const fields = line.split('\t');
  if (line.startsWith('@')) return 'a header line comes after the records have begun';
  if (fields.length < COLUMNS.length)
    return `it has ${fields.length} columns, and a record has at least ${COLUMNS.length}`;
  const notNumber = NUMBERS.find((column) => !/^[+-]?(\d+|0x[\da-f]+)$/i.test(fields[column] ?? ''));
  if (notNumber !== undefined) return `its ${COLUMNS[notNumber]} is not a number`;
  const [name = '', , , , , cigar = '', , , , bases = '', qualities = '', ...tags] = fields;
  if (name === '' || name.length > MAX_NAME_BYTES)
    return `its name is empty, or longer than ${MAX_NAME_BYTES} characters`;
  // samtools would quietly make such a read unmapped.
  const unknown = [fields[2], fields[6]].find(
    (contig = '') => contig !== '*' && contig !== '=' && !contigs.has(contig),
  );
  if (unknown !== undefined && contigs.size > 0) return `the header has no contig ${unknown}`;
  if (qualities !== '*' && qualities.length !== bases.length)
    return `it has ${bases.length} bases but ${qualities.length} qualities`;
  if (tags.some((tag) => tag !== '' && !TAG.test(tag))) return 'a tag is not of the form XX:type:value';
  return cigar === '*' ? undefined : cigarFault(cigar, bases);
}

function cigarFault(cigar: string, bases: string): string | undefined {
  let [covered, parsed] = [0, 0];
  for (const [element, length, operation = ''] of cigar.matchAll(/(\d+)([MIDNSHP=XB])/gy)) {
    parsed += element.length;
    if ('MIS=X'.includes(operation)) covered += Number(length);
  }
  if (parsed < cigar.length || cigar === '') return 'its CIGAR is malformed';
  return bases === '*' || covered === bases.length
    ? undefined
    : `its CIGAR covers ${covered} bases, but it has ${bases.length}`;
}
