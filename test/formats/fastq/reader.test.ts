import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../lib/errors.ts';
import { readFastq } from '../../../lib/formats/fastq/reader.ts';
import { MIB } from '../../../lib/numbers.ts';
import { linesOf, shell } from '../../support/commands.ts';
import { inChunks } from '../../support/files.ts';
import { noSharedData, shared } from '../../support/shared.ts';

async function plain(chunks) {
  let text = '';
  for await (const batch of readFastq(chunks, 'in.fq')) text += batch.text().toString('latin1');
  return text;
}

const CLEAN = '@a 1:N:0\nACGTN\n+\n@III#\n@empty\n\n+\n\n@b\nGGCCAATT\n+\n+II@@III\n';
const CUTS = [[1], [2], [3], [7], [1000]];

it.each([
  ['clean', CLEAN],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['no final newline', CLEAN.trimEnd()],
  ['CRLF and no final newline', CLEAN.trimEnd().replaceAll('\n', '\r\n')],
  ['blank last lines', `${CLEAN}\n\r\n \n`],
  ['blank lines between records', CLEAN.replace('@b', '\n@b')],
  ['the name repeated after +', CLEAN.replace('+\n@', '+a 1:N:0\n@').replace('+\n+', '+b\n+')],
  ['wrapped lines', CLEAN.replace('GGCCAATT\n+\n+II@@III', 'GGC\nCAA\nTT\n+\n+II\n@@I\nII')],
  ['lower-case bases', CLEAN.replace('ACGTN', 'acgtn')],
  ['RNA, and dots for N', CLEAN.replace('ACGTN', 'ACGU.')],
])('reads a file with %s as the clean one, at any buffer boundary', async (_, text) => {
  for (const sizes of CUTS) expect(await plain(inChunks(text, sizes))).toBe(CLEAN);
});

it('reads an empty last read that lacks its last line', async () => {
  expect(await plain([Buffer.from('@a\n\n+')])).toBe('@a\n\n+\n\n');
});

const GOOD = '@read1\nACGTACGTACGT\n+\nIIIIIIIIIIII\n';

it.each([
  ['@read2\nACGT\n+\nIII\n', /4 bases but 3 qualities/],
  ['@read2\nACGTACGTA\n+\nIII\n', /9 bases but 3 qualities/],
  ['@read2\nACGT\n+\nIIIII\n', /4 bases but 5 qualities/],
  ['@read2\nAC-T\n+\nIIII\n', /"-", which is no base/],
  ['@read2\nACGTACGT\n+\nII IIIII\n', /" ", which is no quality/],
  ['@read2\nACGTACGT\n+\nIIIII\x7fII\n', /"\\x7f", which is no quality/],
  ['@read2\nACGT\n+other\nIIII\n', /name after \+/],
  ['read2\nACGT\n+\nIIII\n', /starts with @/],
  ['@\nACGT\n+\nIIII\n', /not a name/],
  ['@réad\nACGT\n+\nIIII\n', /not a name/],
  [`@${'n'.repeat(255)}\nACGT\n+\nIIII\n`, /BAM allows 254/],
])('refuses %j, naming the file and the record', async (record, problem) => {
  for (const sizes of CUTS) {
    const error = await plain(inChunks(GOOD + record + GOOD + GOOD, sizes)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(/^in\.fq, record 2: .*\n.+/);
    expect(error.message).toMatch(problem);
  }
});

it('refuses a file that is cut anywhere inside its last record', async () => {
  for (let kept = 1; kept < GOOD.length - 1; kept++) {
    await expect(plain([Buffer.from(GOOD + GOOD.slice(0, kept))])).rejects.toThrow('in.fq, record 2: ');
  }
});

it('refuses an endless line after reading little more than the limit', async () => {
  let given = 0;
  function* endless() {
    yield Buffer.from('@a\n');
    for (; given < 200; given++) yield Buffer.alloc(MIB, 'A');
  }
  await expect(plain(endless())).rejects.toThrow('record 1: it is longer than the limit of 32 MiB');
  expect(given).toBeLessThan(35);
});

it('gives the same verdict on a damaged record whether it is read fast or carefully', async () => {
  const property = fc.asyncProperty(fc.nat(GOOD.length - 1), fc.nat(255), async (at, byte) => {
    const bytes = Buffer.from(GOOD.repeat(3));
    bytes[GOOD.length + at] = byte;
    // A record that ends within eight bytes of its buffer is never read fast.
    const [fast, careful] = await Promise.all(
      [[1000], [1]].map((sizes) => plain(inChunks(bytes, sizes)).catch(String)),
    );
    expect(fast).toBe(careful);
  });
  await fc.assert(property, { seed: 4, numRuns: 2000 });
});

describe.skipIf(noSharedData)('the OBF examples', () => {
  const names = noSharedData ? [] : fs.readdirSync(shared('fastq-obf')).filter((name) => name.endsWith('.fastq'));
  const read = (name: string) => plain([fs.readFileSync(shared('fastq-obf', name))]);

  it('reads every valid one, with the qualities that minimap2 reads', async () => {
    const valid = names.filter((name) => !name.startsWith('error_'));
    expect(valid.length).toBeGreaterThan(30);
    for (const name of valid) {
      const ours = linesOf(await read(name)).filter((line, n) => n % 4 === 3 && line !== '');
      const theirs = shell(
        'minimap2 -a "$2" "$1" | grep -v ^@ | cut -f11',
        shared('fastq-obf', name),
        shared('somatic-strelka', 'ref.fa'),
      );
      expect(ours, name).toEqual(linesOf(theirs).filter((line) => line !== '*'));
    }
  });

  it('refuses every invalid one', async () => {
    const invalid = names.filter((name) => name.startsWith('error_'));
    expect(invalid).toHaveLength(22);
    for (const name of invalid) await expect(read(name), name).rejects.toThrow(/^in\.fq, record \d: /);
  });
});
