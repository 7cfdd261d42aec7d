import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { countByContig } from '../../example/count-by-contig.ts';
import { readHeader } from '../../lib/formats/bam/header.ts';
import { bgzfFile } from '../../lib/formats/bgzf/block.ts';
import { planSplits } from '../../lib/index.ts';
import { sum } from '../../lib/numbers.ts';
import { countIn } from '../../lib/splits/read.ts';
import { openSource } from '../../lib/splits/source.ts';
import { DirectoryStore } from '../../lib/storage/directory-store.ts';
import { alignments, shardseq, shell, succeed, tool } from '../support/commands.ts';
import { newFolder, put } from '../support/files.ts';
import { startS3 } from '../support/s3-server.ts';
import { asCram, copyOf, linesBySplit, randomRegions, simulatedReads } from '../support/splits.ts';
import { vcfFile, vcfText } from '../support/vcf.ts';

const { reference, sam, bam } = simulatedReads();
const withIndex = (file: string, ...options: string[]) => {
  const copy = copyOf(file);
  tool('samtools', 'index', ...options, copy);
  return copy;
};
const made = (name: string, script: string) => {
  const file = `${newFolder()}/${name}`;
  shell(`${script} > "$2"`, bam, file, sam);
  return file;
};
const cram = asCram(bam, reference);
const SORTED = {
  BAM: bam,
  'BAM with .bai': withIndex(bam),
  'BAM with .csi': withIndex(bam, '-c', '-m', '12'),
  CRAM: cram,
  'CRAM with .crai': withIndex(cram),
  SAM: made('a.sam', 'samtools view -h "$1"'),
  'BGZF SAM with .csi': withIndex(made('a.sam.gz', 'samtools view -h "$1" | bgzip'), '-c'),
  'gzip SAM': made('a.sam.gz', 'samtools view -h "$1" | gzip -1'),
};
const fields = (lines: string[]) => lines.map((line) => line.split('\t', 11).join(' '));

describe.each(Object.entries(SORTED))('%s', (kind, file) => {
  it('is cut into splits that give each record once, long ones too', async () => {
    const splits = await linesBySplit(file, { splitSize: kind === 'SAM' ? 90_000 : 20_000, reference });
    expect(fields(splits.flat())).toEqual(fields(alignments(bam)));
    expect(splits.length).toBeGreaterThan(kind.startsWith('gzip') ? 0 : 10);
  });

  it('gives a record once, however many regions and splits it overlaps', async () => {
    for (const regions of [randomRegions(1, 12), [...randomRegions(2, 2), '*'], ['empty']]) {
      const expected = alignments(SORTED['BAM with .bai'], '-M', ...regions);
      expect(expected.length > 0).toBe(regions[0] !== 'empty');
      expect(fields((await linesBySplit(file, { splitSize: 200_000, regions, reference })).flat())).toEqual(
        fields(expected),
      );
    }
  });

  it.skipIf(!kind.includes('with'))('reads only what its index points to', async () => {
    const splits = await planSplits(file, { regions: ['*'] });
    expect(sum(splits.map(({ from, to }) => to.block - from.block))).toBeLessThan(fs.statSync(file).size / 5);
  });

  it('is refused when it is cut short', async () => {
    const bytes = fs.readFileSync(file);
    const short = put(newFolder(), path.basename(file), bytes.subarray(0, bytes.length - 90));
    const { status, stdout, stderr } = await shardseq(['count', short]);
    expect([status, stdout, stderr]).toEqual([2, '', expect.stringContaining(short)]);
  });
});

it.each([
  ['SAM', sam],
  ['BAM', made('a.bam', 'samtools view -b "$3"')],
  ['CRAM', asCram(sam, reference)],
])('keeps the mates of name-grouped %s together', async (_, file) => {
  const splits = await linesBySplit(file, { splitSize: 30_000, reference });
  expect(fields(splits.flat())).toEqual(fields(alignments(sam)));
  const names = splits.flatMap((lines) => [...new Set(lines.map((line) => line.split('\t', 1)[0]))]);
  expect([splits.length > 10, names.length]).toEqual([true, 2500]);
});

it('finds the true records of a BAM at any split size', async () => {
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1000, max: 300_000 }), async (splitSize) => {
      const splits = await planSplits(bam, { splitSize });
      const store = new DirectoryStore();
      const source = await openSource(store, splits[0].file);
      // In this process, a split that starts or ends inside a record is an error.
      const counts = await Promise.all(
        splits.map((split) => countIn(source, split, { store, validation: 'silent', warn: () => undefined })),
      );
      expect(sum(counts)).toBe(5000);
    }),
    { seed: 5, numRuns: 15 },
  );
});

it('passes over the index of an earlier, shorter file', async () => {
  const file = made('a.bam', 'samtools view -b -s 0.5 "$1"');
  tool('samtools', 'index', file);
  fs.copyFileSync(bam, file);
  const { stdout, stderr } = await succeed(['count', file, '--region', '{odd:name}']);
  expect([stdout, stderr]).toEqual([
    tool('samtools', 'view', '-c', SORTED['BAM with .bai'], '{odd:name}'),
    expect.stringContaining('does not fit'),
  ]);
});

it('takes regions from BED, with the unplaced reads if asked', async () => {
  const bed = put(newFolder(), 'a.bed', 'one\t100\t5000\none\t4000\t9000\n');
  const { stdout } = await succeed(['count', SORTED['CRAM with .crai'], '--targets', bed, '--unplaced']);
  expect(stdout).toBe(tool('samtools', 'view', '-c', '-M', SORTED['BAM with .bai'], 'one:101-9000', '*'));
});

it.each([
  [[bam, SORTED.SAM], 'is SAM, but'],
  [[bam, made('b.bam', 'samtools view -h "$1" | sed "s/SM:s/SM:other/" | samtools view -b')], 'The headers differ'],
  [[bam, '--region', 'two:1-5'], 'has no contig two'],
  [[reference], 'is not BAM, CRAM, SAM or VCF'],
  [['/nowhere.bam'], 'does not exist'],
])('refuses bad input, case %#', async (args, message) => {
  expect(await shardseq(['count', ...args])).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

describe('validation', () => {
  const data = gunzipSync(fs.readFileSync(bam));
  data.writeInt32LE(99, readHeader(data).length + 4);
  it.each([
    ['record 1: it names a contig', put(newFolder(), 'a.bam', bgzfFile(data)), 4999],
    ['line 8 ("r1', made('a.sam', 'sed "8s/\\t60\\t/\\tx\\t/" "$3"'), 4999],
    ['line 4 ("1 x', vcfFile([], ['1 5 . A C . . .', '1 x . A C . . .', '1 9 . A C . . .']), 2],
  ])('stops at, warns of or passes over %s', async (place, file, others) => {
    const [strict, lenient, silent] = await Promise.all(
      ['strict', 'lenient', 'silent'].map((level) => shardseq(['count', file, '--validation', level])),
    );
    expect(strict).toMatchObject({ status: 2, stderr: expect.stringContaining(`${file}, ${place}`) });
    expect(lenient).toMatchObject({ status: 0, stdout: `${others}\n`, stderr: expect.stringContaining(place) });
    expect(silent).toEqual({ status: 0, stdout: `${others}\n`, stderr: '' });
  });
});

it("hands splits of a file in S3 to a user's own function, which reads only its share", async () => {
  const s3 = await startS3();
  const records = Array.from({ length: 60_000 }, (_, nth) => `${1 + Math.floor(nth / 25_000)} ${nth + 1} . A C . . .`);
  const { size } = await s3.store.write('s3://bucket/a.vcf', [Buffer.from(vcfText([], records))]);
  const script = put(
    newFolder(),
    'call.mjs',
    `import { handler } from ${JSON.stringify(path.resolve('example/count-by-contig.ts'))}; console.log(JSON.stringify(await handler(JSON.parse(process.argv[2]))));`,
  );
  const invoke = async (event: string) => {
    const child = spawn('tsx', [script, event], {
      env: { ...process.env, ...s3.env },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    return JSON.parse((await child.stdout.toArray()).join(''));
  };
  vi.stubEnv('AWS_ENDPOINT_URL', s3.endpoint);
  expect(await countByContig('s3://bucket/a.vcf', 450_000, invoke)).toEqual({ 1: 25_000, 2: 25_000, 3: 10_000 });
  expect(
    sum(s3.requests.filter(({ operation }) => operation === 'Get').map(({ responseBytes }) => responseBytes)),
  ).toBeLessThan(1.15 * size);
  vi.unstubAllEnvs();
  await s3.stop();
});
