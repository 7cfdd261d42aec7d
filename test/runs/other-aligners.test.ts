import { spawnSync } from 'node:child_process';
import { beforeAll, expect, it } from 'vitest';
import { score } from '../../example/score.ts';
import { recordsOf, succeed, WITH_STAND_INS } from '../support/commands.ts';
import { newFolder, put } from '../support/files.ts';
import { SMALL_RUN, smallData } from '../support/small-data.ts';

// Neither tool can be had here. Their stand-ins check the adapters' commands and files, and nothing of the tools.

const data = smallData();
const [[first, second], [single]] = data.lanes;
const sheet = put(newFolder(), 'sheet.csv', `sample,fastq_1,fastq_2\ndemo,${first},${second}\ndemo,${single},\n`);

async function run(...options: string[]) {
  const out = newFolder();
  await succeed(['run', sheet, '--reference', data.reference, '--out', out, ...SMALL_RUN, ...options], WITH_STAND_INS);
  return out;
}

let bwa: string;
beforeAll(async () => {
  bwa = await run();
});

it("feeds bwa-mem2's alignments to the same later stages", async () => {
  expect(recordsOf(await run('--aligner', 'bwa-mem2'), 'demo')).toEqual(recordsOf(bwa, 'demo'));
});

it("gives Parabricks' scattered, untagged pairs the mate tags that bwa's get, and calls with it", async () => {
  const out = await run('--aligner', 'parabricks', '--caller', 'haplotypecaller');
  const pairs = (folder: string) =>
    recordsOf(folder, 'demo')
      .alignments.map((line) => line.split('\t'))
      .filter(([, flag]) => flag & 1)
      .map((fields) => [...fields.slice(0, 11), ...fields.slice(11).sort()].join())
      .sort();
  expect(pairs(out).filter((record) => /MC:Z.*ms:i/.test(record)).length).toBeGreaterThan(1300);
  expect(pairs(out)).toEqual(pairs(bwa));
  expect(score(`${out}/demo/demo.vcf.gz`, data.variants)).toEqual(score(`${bwa}/demo/demo.vcf.gz`, data.variants));
});

it('has a stand-in that rejects a flag which NVIDIA does not document', () => {
  expect(String(spawnSync('pbrun', ['fq2bam', '--threads', '4'], { env: WITH_STAND_INS }).stderr)).toContain(
    'unrecognized arguments: --threads',
  );
});
