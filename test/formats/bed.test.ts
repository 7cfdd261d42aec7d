import { expect, it } from 'vitest';
import { parseBed } from '../../lib/formats/bed.ts';

const CONTIGS = [
  { name: 'chr1', length: 1000 },
  { name: 'chrM', length: 100 },
];
const parse = (text: string) => parseBed(text, CONTIGS, 't.bed');

it.each([
  ['plain', 'chr1\t10\t20\nchrM\t0\t5\n'],
  ['track lines and comments', 'browser position chr1:1-9\ntrack name="x y"\n# note\nchr1\t10\t20\tA\n\nchrM\t0\t5'],
  ['the other chr convention', '1\t10\t20\nMT\t0\t5\n'],
  ['a header, spaces and CRLF', 'chrom chromStart chromEnd\r\nchr1 10 20\r\nchrM  0  5\r\n'],
])('reads a file with %s', (_, text) => {
  expect(parse(text).rows).toMatchObject([
    { contig: 0, start: 10, end: 20 },
    { contig: 1, start: 0, end: 5 },
  ]);
});

it('names the contigs that the reference lacks', () => {
  expect(parse('chr1\t1\t2\nchrUn\t1\t2\n').unknownContigs).toEqual(['chrUn']);
});

it.each([
  ['chr1\t1\t2\nchr1\t1e3\t2000\n', 't.bed, line 2: expected a contig'],
  ['chr1\t20\t10\n', 'line 1: the end, 10, lies before'],
  ['chr1\t5000\t6000\n', 'another assembly'],
  ['NC_1\t1\t2\n', 'covers nothing in the reference: it names NC_1'],
  ['track name=x\n', 'it has no intervals'],
])('refuses %j', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});
