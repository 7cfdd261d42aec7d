import fs from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Random } from '../../../example/simulate/random.ts';
import { collect } from '../../../lib/bytes.ts';
import { faidx } from '../../../lib/formats/fasta/layout.ts';
import { FastaRewriter } from '../../../lib/formats/fasta/rewrite.ts';
import { tool } from '../../support/commands.ts';
import { inChunks, newFolder, put } from '../../support/files.ts';

async function rewrite(text: string, sizes = [1000]) {
  const rewriter = new FastaRewriter('ref.fa');
  return { text: String(await collect(rewriter.rewrite(inChunks(text, sizes)))), contigs: rewriter.contigs };
}

const random = new Random(8);
const SEQUENCES = { 'HLA-A*01:01': `${random.bases(115)}RYKMN`, chr2: random.bases(61), tiny: 'A' };
const fastaOf = (width: number) =>
  Object.entries(SEQUENCES)
    .map(([name, bases]) => `>${name}\n${bases.replace(new RegExp(`.{1,${width}}`, 'g'), '$&\n')}`)
    .join('');

it('gives one layout for any line width, line ending, case and buffer boundary', async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 });
  const property = fc.asyncProperty(
    fc.integer({ min: 1, max: 200 }),
    fc.boolean(),
    sizes,
    async (width, isUntidy, chunkSizes) => {
      const untidy = fastaOf(width)
        .replace(/^[^>].*/gm, (line) => line.toLowerCase())
        .replace(/^>.*/gm, '\n$& a > description')
        .replaceAll('\n', '\r\n')
        .trimEnd();
      expect((await rewrite(isUntidy ? untidy : fastaOf(width), chunkSizes)).text).toBe(fastaOf(60));
    },
  );
  await fc.assert(property, { seed: 9 });
});

it('skips a byte-order mark', async () => {
  expect((await rewrite(`\ufeff${fastaOf(80)}`)).text).toBe(fastaOf(60));
});

it('has the index and the checksums that samtools gives it', async () => {
  const { text, contigs } = await rewrite(fastaOf(80));
  const file = put(newFolder(), 'ref.fa', text);
  tool('samtools', 'faidx', file);
  expect(faidx(contigs)).toBe(fs.readFileSync(`${file}.fai`, 'utf8'));
  expect(contigs.map(({ md5 }) => `M5:${md5}`)).toEqual(tool('samtools', 'dict', file).match(/M5:\w+/g));
});

it.each([
  ['', 'ref.fa has no sequences'],
  ['@read\nACGT\n', 'line 1: a FASTA file starts with ">"'],
  ['>a\nACGT\nAC-T\n', 'line 3: "-" is not a base'],
  ['>a\nACGT\n>a\nACGT\n', 'line 3: a second sequence is named "a"'],
  ['>a\n>b\nACGT\n', '"a" has no bases'],
  ['>a,b\nACGT\n', 'line 1: BAM and VCF cannot hold the name "a,b"'],
  ['>a\nACGT\n>b', 'ends with a name that has no sequence'],
])('refuses %j', async (text, message) => {
  await expect(rewrite(text)).rejects.toThrow(message);
});
