import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { Random } from '../../example/simulate/random.ts';
import { joinParts, planSplits, writePart } from '../../lib/index.ts';
import { alignments, linesOf, shardseq, shell, succeed, tool } from '../support/commands.ts';
import { filesUnder, newFolder, put } from '../support/files.ts';
import { asCram, copyOf, linesBySplit, randomRegions, simulatedReads } from '../support/splits.ts';
import { indexed, textOf, vcfFile } from '../support/vcf.ts';

const { reference, sam, bam } = simulatedReads(2);
const fields = (lines: string[]) => lines.map((line) => line.split('\t', 11).join(' '));

async function convert(input: string, name: string, ...options) {
  const out = `${newFolder()}/${name}`;
  const { stderr } = await succeed([
    'convert',
    input,
    out,
    '--split-size',
    70_000,
    '--reference',
    reference,
    ...options,
  ]);
  return { out, stderr, files: filesUnder(path.dirname(out)) };
}

it.each([
  ['a.bam', 'a.bam.bai', []],
  ['a.bam', 'a.bam.csi', ['--index', 'csi']],
  ['a.cram', 'a.cram.crai', []],
])('joins %s with a %s that answers as a fresh index does', async (name, index, options) => {
  const { out, files } = await convert(bam, name, ...options);
  expect(files).toEqual([name, index]);
  expect(fields(alignments(out, '-T', reference))).toEqual(fields(alignments(bam)));
  const fresh = copyOf(out);
  tool('samtools', 'quickcheck', fresh);
  tool('samtools', 'index', fresh);
  const answers = (file: string) =>
    shell('samtools view -T "$@" | cut -f 1-6', reference, file, ...randomRegions(3, 60), '*');
  expect(answers(out).length).toBeGreaterThan(100_000);
  expect(answers(out)).toBe(answers(fresh));
  if (name === 'a.bam') expect(tool('samtools', 'idxstats', out)).toBe(tool('samtools', 'idxstats', fresh));
  else expect(textOf(`${out}.crai`)).toBe(textOf(`${fresh}.crai`));
});

it('writes an .sbi that htsjdk splits by, and that we do', async () => {
  const { out } = await convert(sam, 'a.bam', '--sbi');
  const printed = tool('java', '-cp', '/usr/share/java/htsjdk.jar', 'test/support/ReadBySbi.java', out);
  expect(printed).toBe(`5000 5000 ${fs.statSync(out).size} true\n`);
  expect((await linesBySplit(out, { splitSize: 100_000 })).flat()).toEqual(alignments(sam));
});

it('writes complete parts with their indexes, and reads the folder back', async () => {
  const { out, files } = await convert(bam, 'parts.bam', '--sharded');
  expect(files.slice(0, 3)).toEqual(
    ['part-00000.bam', 'part-00000.bam.bai', 'part-00001.bam'].map((name) => `parts.bam/${name}`),
  );
  expect(
    linesOf(
      shell(
        'samtools quickcheck "$1"/*.bam; for part in "$1"/*.bam; do samtools view "$part" one odd:name "*"; done',
        out,
      ),
    ),
  ).toEqual(alignments(bam));
  expect(textOf((await convert(out, 'a.sam')).out)).toBe(tool('samtools', 'view', '--no-PG', '-h', bam));
  await succeed(['convert', bam, out, '--sharded']);
  expect(filesUnder(out)).toEqual(['part-00000.bam', 'part-00000.bam.bai']);
});

it('writes unsorted reads as CRAM and back, with no index', async () => {
  const { out, files } = await convert(sam, 'a.cram');
  expect(files).toEqual(['a.cram']);
  expect(fields(alignments((await convert(out, 'a.sam.gz')).out))).toEqual(fields(alignments(sam)));
});

it('gives no index to parts that are each in order, but not together', async () => {
  const out = `${newFolder()}/a.bam`;
  put(path.dirname(out), 'a.bam.bai', 'of an earlier file');
  expect((await succeed(['convert', bam, copyOf(bam), out])).stderr).toContain('has no index');
  expect([filesUnder(path.dirname(out)), alignments(out).length]).toEqual([['a.bam'], 10_000]);
});

it('joins a VCF that declares no contigs, with an index that answers as a fresh one does', async () => {
  const random = new Random(4);
  const records = ['b', 'a', 'c'].flatMap((contig) =>
    Array.from(
      { length: 4000 },
      (_, nth) => `${contig} ${1 + 50 * nth} . A C . . ${nth % 97 ? '.' : `END=${50 * nth + 30_000}`}`,
    ),
  );
  const input = vcfFile(['INFO END 1 Integer'], records);
  const { out } = await convert(input, 'a.vcf.gz', '--split-size', 20_000);
  expect(textOf(out)).toBe(textOf(input));
  const regions = Array.from({ length: 50 }, () => 1 + random.below(200_000)).map(
    (start) => `${'abc'[start % 3]}:${start}-${start + random.below(3000)}`,
  );
  expect(tool('tabix', out, ...regions)).toBe(tool('tabix', indexed(input), ...regions));
  for (const file of [out, input])
    expect((await linesBySplit(file, { regions: [regions[0]] })).flat()).toEqual(
      linesOf(tool('tabix', out, regions[0])),
    );
});

it('edits records through the library, and joins the parts', async () => {
  const folder = newFolder();
  const edit = (line: string) => (line.split('\t')[1] & 0x40 ? `${line}\tXX:Z:é` : undefined);
  const splits = await planSplits(bam, { splitSize: 200_000 });
  const parts = await Promise.all(splits.map((split, nth) => writePart(split, `${folder}/${nth}`, { edit })));
  expect(await joinParts(JSON.parse(JSON.stringify(parts)), `${folder}/a.bam`)).toEqual([
    `${folder}/a.bam`,
    `${folder}/a.bam.bai`,
  ]);
  expect(alignments(`${folder}/a.bam`)).toEqual(alignments(bam, '-f', 0x40).map((line) => `${line}\tXX:Z:é`));
});

it.each([
  [[bam, bam], 'could overwrite it'],
  [[bam, 'a.vcf'], 'cannot be written as vcf'],
  [[bam, 'a.cram'], 'needs the reference'],
  [[asCram(bam, reference), 'a.bam'], 'needs the reference that it was written with'],
  [[asCram(bam, reference), 'a.bam', '--reference', simulatedReads(3, 1).reference], 'differ in bases'],
])('refuses a bad conversion, and leaves nothing behind, case %#', async ([input, out, ...options], message) => {
  const folder = newFolder();
  expect(await shardseq(['convert', input, path.resolve(folder, out), ...options])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(fs.readdirSync(folder)).toEqual([]);
});
