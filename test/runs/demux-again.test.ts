import { expect, it } from 'vitest';
import { shardseq, succeed } from '../support/commands.ts';
import { filesUnder, newFolder, put } from '../support/files.ts';
import { demuxInto, fastqRecords, runFolder } from '../support/run-folders.ts';
import { textOf } from '../support/vcf.ts';

const [A, B] = ['AAAA', 'CCCC'];
const READS = [{ cycles: 40 }, { cycles: 4, isIndex: true }];
const folderWith = (sheet: string) =>
  runFolder(
    [A, 'AAAT', B].map((index) => 'ACGT'.repeat(10) + index),
    sheet,
    { reads: READS },
  );
const SHEET = `[Data]\nSample_ID,index\na,${A}\nb,${B}\n`;
const refusal = async (folder: string, out = newFolder()) => {
  const before = filesUnder(out).filter((file) => !file.startsWith('.'));
  const { status, stderr } = await shardseq(['demux', folder, '--out', out]);
  expect([status, filesUnder(out).filter((file) => !file.startsWith('.'))]).toEqual([2, before]);
  return stderr;
};

it('names the samples that have left the sheet, and overwrites neither another flowcell nor an edited samples.csv', async () => {
  const folder = folderWith(SHEET);
  const out = await demuxInto(folder);
  put(folder, 'SampleSheet.csv', SHEET.replace('b,', 'c,'));
  expect((await succeed(['demux', folder, '--out', out])).stderr).toContain('The sheet no longer has b.');

  const other = folderWith(SHEET);
  put(other, 'RunInfo.xml', textOf(`${other}/RunInfo.xml`).replace(/<Flowcell>\w+/, '<Flowcell>OTHER'));
  expect(await refusal(other, out)).toContain('which OTHER would overwrite');
  put(out, 'samples.csv', 'patient,sample\n');
  expect(await refusal(folder, out)).toContain('has been edited');
});

it('refuses two names under one ID', async () => {
  expect(await refusal(folderWith(`[Data]\nSample_ID,Sample_Name,index\n1,a,${A}\n1,b,${B}\n`))).toContain(
    'line 4: the Sample_ID 1 has the name "b"',
  );
});

it('follows a setting that is given for each sample, unless they differ', async () => {
  const sheet = (second: number) =>
    `[BCLConvert_Data]\nSample_ID,Index,BarcodeMismatchesIndex1\na,${A},0\nb,${B},${second}\n`;
  expect(fastqRecords(await demuxInto(folderWith(sheet(0))), 'a_S1_L001_R1_001.fastq.gz')).toHaveLength(1);
  expect(await refusal(folderWith(sheet(1)))).toContain('line 4: BarcodeMismatchesIndex1 differs from line 3');
});
