import { describe, expect, it } from 'vitest';
import { alignments, linesOf, runInto, succeed, tasksStarted, tool } from '../support/commands.ts';
import { csv, newFolder, put, readJsonFile } from '../support/files.ts';
import { noSharedData, shared } from '../support/shared.ts';
import { smallData } from '../support/small-data.ts';
import { textOf } from '../support/vcf.ts';

/** Holds each of a sample's reports against the tool whose format it has. */
function expectSameAsTools(out: string, bam: string, targets?: string) {
  const [ours, theirs] = [(suffix: string) => textOf(`${out}/S/S${suffix}`), `${newFolder()}/S`];
  expect(ours('.flagstat')).toBe(tool('samtools', 'flagstat', bam));
  expect(ours('.idxstats')).toBe(tool('samtools', 'idxstats', bam));
  const stats = linesOf(tool('samtools', 'stats', bam)).map((line) => line.replace(/\t#.*/, ''));
  const own = linesOf(ours('.stats')).slice(1);
  expect(own.length).toBeGreaterThan(30);
  expect(own).toEqual(
    stats.filter((line) => line.startsWith('IS') || own.some((mine) => mine.startsWith(`${line.split(':')[0]}:`))),
  );

  // mosdepth 0.3.3 gives 0 as the lowest depth of any regions.
  const withoutLowest = (text: string) => text.replace(/(_region.*)\t\d+(\t\d+)$/gm, '$1$2');
  tool('mosdepth', '--no-per-base', ...(targets ? ['--by', targets] : []), theirs, bam);
  for (const suffix of ['summary', 'global.dist', ...(targets ? ['region.dist'] : [])].map(
    (name) => `.mosdepth.${name}.txt`,
  ))
    expect(withoutLowest(ours(suffix)), suffix).toBe(withoutLowest(textOf(theirs + suffix)));
}

const sheetFor = (...files: string[]) =>
  put(
    newFolder(),
    'samples.csv',
    csv([
      ['sample', 'fastq_1', 'fastq_2'],
      ['S', ...files],
    ]),
  );

describe.skipIf(noSharedData)('metrics equal those of samtools and mosdepth', () => {
  it.each([
    ['na12878', 'NA12878', ['--regions', 9], shared('na12878', 'confident.bed')],
    ['sv-hcc1954', 'tumour', ['--regions', 5], undefined],
    ['sarscov2', 'MT007544', ['--regions', 4, '--no-mark-duplicates', '--aligner', 'minimap2'], undefined],
  ])('on %s', async (folder, name, options, targets) => {
    const sheet = sheetFor(...[1, 2].map((mate) => shared(folder, `${name}_R${mate}.fastq.gz`)));
    const out = await runInto(
      sheet,
      shared(folder, 'ref.fa'),
      '--caller',
      'none',
      ...options,
      ...(targets ? ['--targets', targets] : []),
    );
    expectSameAsTools(out, `${out}/S/S.bam`, targets);
    const { qc, counts } = readJsonFile(out, 'S/run.json');
    expect(qc.mappedRate).toBeCloseTo(counts.mapped / counts.reads, 5);
    expect(textOf(`${out}/S/S.mosdepth.summary.txt`)).toMatch(
      new RegExp(`total${targets ? '_region' : ''}\t\\d+\t\\d+\t${qc.meanDepth.toFixed(2)}`),
    );
    if (targets)
      expect(qc.onTargetRate).toBeCloseTo(
        alignments(`${out}/S/S.bam`, '-F', 0x904, '-L', targets).length / counts.mapped,
        5,
      );
  });
});

it.each(['bam', 'cram'])(
  'measures a finished %s again for new targets, without aligning, and judges it by new limits',
  async (format) => {
    const data = smallData();
    const [sheet, targets] = [
      sheetFor(...data.lanes[0]),
      put(data.folder, 't.bed', 'chr1\t1000\t2500\nchr2\t10\t900\n'),
    ];
    const options = ['--caller', 'none', '--format', format, '--regions', 3];
    const out = await runInto(sheet, data.reference, ...options);
    expect(readJsonFile(out, 'S/run.json').qc).toMatchObject({
      verdict: 'pass',
      reasons: [],
      insertMedian: expect.closeTo(390, -1.3),
    });
    const { stderr } = await succeed([
      'run',
      sheet,
      '--reference',
      data.reference,
      '--out',
      out,
      ...options,
      '--targets',
      targets,
      '--qc-limits',
      'minShare30x=0.9,minOnTargetRate=0',
    ]);
    expect(tasksStarted(stderr)).toEqual({ measure: 2 });
    expect(readJsonFile(out, 'S/run.json').qc).toMatchObject({
      verdict: 'warn',
      reasons: [expect.stringMatching(/^The share at 30× is .*, under 90.0%/)],
    });
    tool('samtools', 'view', '-T', data.reference, '--write-index', '-o', `${out}/plain.bam`, `${out}/S/S.${format}`);
    expectSameAsTools(out, `${out}/plain.bam`, targets);
  },
);
