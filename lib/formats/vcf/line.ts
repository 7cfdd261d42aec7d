/** Eight columns, with a position that an index can hold. */
const RECORD = /^[^\t#][^\t]*\t(?:\d{1,9}|(?:1\d|20)\d{8}|21[0-3]\d{7})\t[^\t]*\t[^\t]+\t[^\t]+\t[^\t]*\t[^\t]*\t/;

/** What is wrong with a line of VCF. With `columns`, it must have as many as the header names. */
export function vcfFault(line: string, columns?: number): string | undefined {
  if (!RECORD.test(line)) {
    return line.startsWith('#')
      ? 'a header line comes after the records have begun'
      : 'expected eight columns with tabs between them, and a position in the second';
  }
  if (columns === undefined) return undefined;
  const found = columnCount(line);
  return found === columns ? undefined : `it has ${found} columns, and the header names ${columns}`;
}

export function columnCount(line: string): number {
  let count = 1;
  for (let tab = line.indexOf('\t'); tab >= 0 && tab < line.length - 1; tab = line.indexOf('\t', tab + 1)) count++;
  return count;
}
