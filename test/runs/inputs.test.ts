import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { toFasta } from '../../example/simulate/genome.ts';
import { alignments, pathWith, recordsOf, runInto, shardseq, succeed, tool, variants } from '../support/commands.ts';
import { csv, filesUnder, newFolder, put, readJsonFile } from '../support/files.ts';
import { SMALL_RUN, smallData } from '../support/small-data.ts';

const data = smallData();
const texts = data.lanes.map((files) => files.map((file) => String(gunzipSync(fs.readFileSync(file)))));
const through = (name: string, input: string) => execFileSync(name, ['-c'], { input });

/** A sheet of files with the given contents: one array for each lane. */
function sheetOf(samples: Record<string, (string | Buffer)[][]>) {
  const folder = newFolder();
  let files = 0;
  const rows = Object.entries(samples).flatMap(([name, lanes]) =>
    lanes.map((lane) => [name, ...lane.map((content) => put(folder, `${++files}.fastq`, content))]),
  );
  return put(folder, 'sheet.csv', csv([['sample', 'fastq_1', 'fastq_2'], ...rows]));
}

let clean: ReturnType<typeof recordsOf>;
beforeAll(async () => {
  clean = recordsOf(await runInto(data.sheet, data.reference, ...SMALL_RUN), 'demo');
});

describe('untidy reads give the records of clean ones', () => {
  const recordsIn = (text: string) => text.match(/(.*\n){4}/g);

  it('in any compression, line ending and naming, interleaved, and beside an empty lane', async () => {
    const [[a1, a2], [b1, b2]] = texts;
    const windows = `\ufeff${a1
      .replace(/ 1:N.*/g, '/1')
      .replace(/^[ACGT]{150}$/gm, (bases) => bases.toLowerCase())
      .replaceAll('\n', '\r\n')}\r\n`;
    const wrapped = a2
      .replace(/ 2:N.*/g, '/2')
      .replace(/^(.{80})(.{70})$/gm, '$1\n$2')
      .trimEnd();
    const seconds = recordsIn(b2.replace(/ 2:N.*/g, '.2'));
    const interleaved = recordsIn(b1.replace(/ 1:N.*/g, '.1'))
      .map((record, n) => record + seconds[n])
      .join('');
    const lanes = [
      [through('zstd', windows), through('bzip2', wrapped)],
      [through('bgzip', interleaved)],
      ['', gzipSync('')],
    ];
    const out = newFolder();
    const { stderr } = await succeed([
      'run',
      sheetOf({ demo: lanes }),
      '--reference',
      data.reference,
      '--out',
      out,
      ...SMALL_RUN,
    ]);
    expect(recordsOf(out, 'demo')).toEqual(clean);
    expect(stderr).toMatch(/Warning: The lane demo\.3 is empty/);
  });

  it('from a folder, whose pairing is printed', async () => {
    const out = newFolder();
    const { stderr } = await succeed(['run', data.folder, '--reference', data.reference, '--out', out, ...SMALL_RUN]);
    expect(stderr).toContain('demo.2: demo_S1_L002_R1_001.fastq.gz + demo_S1_L002_R2_001.fastq.gz');
    expect(recordsOf(out, 'demo')).toEqual(clean);
  });

  it('in Phred+64, on request', async () => {
    const shifted = (text: string) =>
      text.replace(/(?<=\n\+\n).*/g, (line) => String(Buffer.from(Buffer.from(line).map((quality) => quality + 31))));
    const sheet = sheetOf({ demo: texts.map((lane) => lane.map(shifted)) });
    expect(recordsOf(await runInto(sheet, data.reference, '--phred64', ...SMALL_RUN), 'demo')).toEqual(clean);
  });
});

it.each(['bwa', 'minimap2'])(
  'keeps empty reads, in a lane of three pairs beside a large one, with %s',
  async (aligner) => {
    const read = `${data.genome.get('chr1').slice(500, 600)}\n+\n${'F'.repeat(100)}`;
    const tiny = ['@both\n\n+\n\n@first\n\n+\n\n@second\nREAD\n', '@both\n\n+\n\n@first\nREAD\n@second\n\n+\n\n'].map(
      (text) => text.replace('READ', read),
    );
    const out = await runInto(
      sheetOf({ demo: [texts[0], tiny, ['@single\n\n+\n\n']] }),
      data.reference,
      '--aligner',
      aligner,
    );
    const found = alignments(`${out}/demo/demo.bam`)
      .map((line) => line.split('\t'))
      .filter(([name]) => !name.startsWith('SIM'));
    expect(found.map((f) => `${f[0]} ${f[1] & 0xc4} ${f[9].replace('*', '').length}`).sort()).toEqual([
      'both 132 0',
      'both 68 0',
      'first 128 100',
      'first 68 0',
      'second 132 0',
      'second 64 100',
      'single 4 0',
    ]);
  },
);

describe('a reference', () => {
  const freshCache = () => ({ SHARDSEQ_CACHE: newFolder() });
  const run = async (reference: string, env: object, ...options) => {
    const out = newFolder();
    await succeed(['run', data.sheet, '--reference', reference, '--out', out, ...SMALL_RUN, ...options], env);
    return out;
  };

  it('may be compressed, soft-masked and CRLF, in a read-only folder with a stale index', async () => {
    const folder = newFolder();
    const untidy = toFasta(data.genome)
      .replace(/^[ACGT]{30}/gm, (bases) => bases.toLowerCase())
      .replaceAll('\n', '\r\n');
    const reference = put(folder, 'ref.fa.gz', through('bgzip', untidy));
    tool('bwa', 'index', '-p', reference, smallData(99).reference);
    put(folder, 'ref.fa.gz.fai', 'chr1\t5\t6\t60\t61\n');
    fs.chmodSync(folder, 0o555);
    const before = filesUnder(folder);
    expect(recordsOf(await run(reference, freshCache()), 'demo')).toEqual(clean);
    expect(filesUnder(folder)).toEqual(before);
    fs.chmodSync(folder, 0o755);
  });

  it('that has its index is not indexed again', async () => {
    const reference = put(newFolder(), 'ref.fa', toFasta(data.genome));
    tool('bwa', 'index', reference);
    const cannotIndex = pathWith('bwa', '[ "$1" != index ] && exec $REAL "$@"');
    expect(recordsOf(await run(reference, { ...freshCache(), ...cannotIndex }), 'demo')).toEqual(clean);
  });

  it.each(['bcftools', 'freebayes'])('may have IUPAC codes, and names with : and *, for %s', async (caller) => {
    // Codes at and beside the variants, where they end up in REF.
    const bases = [...data.genome.get('chr1')];
    for (const { position } of data.variants.filter(({ contig }) => contig === 'chr1'))
      bases[position] = 'RYKMSW'[position % 6];
    for (const { contig, position, ref } of data.variants)
      if (contig === 'chr1' && ref.length > 2) bases.splice(position, 2, data.genome.get('chr1')[position], 'R');
    const reference = put(
      newFolder(),
      'ref.fa',
      toFasta(
        new Map([
          ['chr1', bases.join('')],
          ['HLA-A*01:01', data.genome.get('chr2')],
        ]),
      ),
    );
    const vcf = `${await run(reference, {}, '--caller', caller)}/demo/demo.vcf.gz`;
    const called = variants(vcf, '-f', 'PASS').map((line) => line.split('\t'));
    expect(called.filter(([contig]) => contig === 'chr1').length).toBeGreaterThan(5);
    expect(called.filter((fields) => /[^ACGTN,]/.test(fields[3] + fields[4]))).toEqual([]);
    expect(called.filter(([contig]) => contig === 'HLA-A*01:01').map(([, position]) => Number(position))).toEqual(
      data.variants.filter(({ contig }) => contig === 'chr2').map(({ position }) => position),
    );
  });

  it("is aligned to with bwa's .alt file, if it has one", async () => {
    const folder = newFolder();
    const reference = put(folder, 'ref.fa', toFasta(new Map([...data.genome, ['chr2_alt', data.genome.get('chr2')]])));
    const confident = async () =>
      alignments(`${await run(reference, {}, '--caller', 'none')}/demo/demo.bam`, '-q', 30, 'chr2').length;
    expect(await confident()).toBe(0);
    put(folder, 'ref.fa.alt', 'chr2_alt\t0\tchr2\t1\t60\t5000M\t*\t0\t0\t*\t*\n');
    expect(await confident()).toBeGreaterThan(700);
  });
});

it('calls only inside --targets, and the same there', async () => {
  const targets = put(newFolder(), 't.bed.gz', gzipSync('track name=panel\r\n1\t2000\t6000\r\nchrUn\t0\t9\r\n'));
  const out = await runInto(data.sheet, data.reference, '--targets', targets, ...SMALL_RUN);
  const inside = clean.variants.filter(
    (line) => line.startsWith('chr1') && line.split('\t')[1] > 2000 && line.split('\t')[1] <= 6000,
  );
  expect(inside.length).toBeGreaterThan(2);
  expect(recordsOf(out, 'demo')).toEqual({ alignments: clean.alignments, variants: inside });
  expect(readJsonFile(out, 'demo/run.json').warnings).toEqual([expect.stringContaining('chrUn')]);
});

it('keeps names and paths with quotes, $(), a leading dash and other scripts as text', async () => {
  const folder = path.join(newFolder(), `-a 'b' "c" $(touch made) 様`);
  const names = [`-x $(touch made) "q" 'r' <b>;`, 'Образец 001'];
  const rows = names.map((name, n) => [
    name,
    `${name}:lib`,
    `-${name}`,
    ...[0, 1].map((mate) => path.basename(put(folder, `-${name}${mate}.fq`, texts[n][mate]))),
  ]);
  const sheet = put(folder, '-sheet.csv', csv([['sample', 'library', 'lane', 'fastq_1', 'fastq_2'], ...rows]));
  const [reference, genes] = [data.reference, data.genes].map((file) =>
    put(folder, `-\`id\`##idx##${path.basename(file)}`, fs.readFileSync(file)),
  );
  await succeed([
    'run',
    sheet,
    '--reference',
    reference,
    '--genes',
    genes,
    '--out',
    `${folder}/-out`,
    '--run-id',
    '../$(x)',
    '--caller',
    'freebayes',
  ]);

  for (const name of names) {
    const base = path.join(folder, '-out', name, name);
    expect(tool('samtools', 'view', '-H', `${base}.bam`)).toContain(`\tSM:${name}\tLB:${name}:lib\t`);
    expect(tool('bcftools', 'query', '-l', `${base}.vcf.gz`)).toBe(`${name}\n`);
    expect(variants(`${base}.vcf.gz`).length).toBeGreaterThan(10);
    expect(readJsonFile(folder, '-out', name, 'run.json')).toMatchObject({ sample: { name }, runId: '../$(x)' });
  }
  expect(fs.readFileSync(`${folder}/-out/report.html`, 'utf8')).not.toContain('<b>');
  expect([...filesUnder(folder), ...fs.readdirSync('.')].filter((file) => path.basename(file) === 'made')).toEqual([]);
});

describe('bad input ends with exit status 2', () => {
  it('in each bad sample, and stops no good one', async () => {
    const [first, second] = texts[0];
    const sheet = sheetOf({
      truncated: [[gzipSync(first).subarray(0, -2000), second]],
      unequal: [[first, second.replace(/(.*\n){4}$/, '')]],
      empty: [['', '']],
      demo: texts,
    });
    const out = newFolder();
    const { status, stderr } = await shardseq([
      'run',
      sheet,
      '--reference',
      data.reference,
      '--out',
      out,
      ...SMALL_RUN,
    ]);
    expect(status).toBe(2);
    expect(stderr).toMatch(/truncated failed\.\n\S+1\.fastq, record \d+: .*truncated or corrupt/);
    expect(stderr).toMatch(/unequal failed\.\n\S+3\.fastq, record 700: it has no mate/);
    expect(stderr).toMatch(/The sample empty has no reads in \S+5\.fastq/);
    expect(recordsOf(out, 'demo')).toEqual(clean);
    expect(fs.readdirSync(out)).toEqual(['.shardseq', 'demo', 'report.html']);
  });

  it('with every problem of the sheet, before anything is written', async () => {
    const sheet = put(newFolder(), 's.csv', 'sample,fastq_1,fastq_2\nA,a1.fq,a2.fq\n../B,b.fq\n');
    const out = newFolder();
    const { status, stderr } = await shardseq(['run', sheet, '--reference', '/no/ref.fa', '--out', out]);
    expect(status).toBe(2);
    expect(stderr).toMatch(
      /^4 problems:\n.*line 3: the sample "\.\.\/B".*\n.*no file \/no\/ref\.fa.*\n.*line 2: .*a1\.fq.*\n.*line 2: .*a2\.fq/,
    );
    expect(fs.readdirSync(out)).toEqual([]);
  });

  it.each([
    [
      ['--genes', put(newFolder(), 'other.gff3', fs.readFileSync(data.genes, 'utf8').replaceAll('chr', 'NC_'))],
      /other\.gff3 .*contig/,
    ],
    [['--targets', put(newFolder(), 'other.bed', 'chr1\t90000\t90100\n')], /other\.bed, line 1: .*another assembly/],
    [['--ploidy', 4], /--ploidy: bcftools calls a ploidy of at most 2/],
    [['--regions', 0], /--regions: /],
    [['--shard-bases', 'many'], /Give a whole number/],
    [['--aligner', 'bowtie'], /Allowed choices are bwa/],
    [['--treads', 2], /Did you mean --threads/],
    [['--config', put(newFolder(), 'c.json', '{"ploidi": 1}')], /ploidi/],
  ])('for %j, before any alignment', async (options, message) => {
    const { status, stderr } = await shardseq([
      'run',
      data.sheet,
      '--reference',
      data.reference,
      '--out',
      newFolder(),
      ...options,
    ]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
    expect(stderr).not.toContain('align 0/');
  });
});
