import fs from 'node:fs';
import { expect, it } from 'vitest';
import { toFasta } from '../../example/simulate/genome.ts';
import { Random } from '../../example/simulate/random.ts';
import { simulateReads } from '../../example/simulate/reads.ts';
import { haplotypesOf, simulateVariants } from '../../example/simulate/variants.ts';
import { runInto, shell, tool } from '../support/commands.ts';
import { newFolder, put } from '../support/files.ts';

it('answers as a fresh index does, with thousands of contigs, empty ones and empty stretches', async () => {
  const random = new Random(13);
  const genome = new Map([
    ['empty', random.bases(900)],
    ['long', random.bases(300_000)],
  ]);
  for (let n = 0; n < 3000; n++) genome.set(`c${n}`, random.bases(n % 100 === 0 ? 2000 : 200));
  const [long, ...others] = [
    ['long'],
    ...[...genome.keys()].filter((name) => name.endsWith('00')).map((name) => [name]),
  ].map(([name]) => {
    const contig = new Map([[name, genome.get(name)]]);
    return haplotypesOf(contig, simulateVariants(random, contig, 300))[0];
  });
  const covered = [long.slice(0, 40_000), long.slice(130_000, 134_000), long.slice(260_000, 280_000), ...others];
  const chunks = [...simulateReads(random, covered, { pairs: 5000 })];

  const folder = newFolder();
  for (const mate of [0, 1]) put(folder, `reads/S_${mate + 1}.fq`, chunks.map((chunk) => chunk[mate]).join(''));
  const out = await runInto(
    `${folder}/reads`,
    put(folder, 'ref.fa', toFasta(genome)),
    '--regions',
    7,
    '--shard-bases',
    500_000,
  );
  for (const suffix of ['bam', 'vcf.gz']) fs.copyFileSync(`${out}/S/S.${suffix}`, `${folder}/S.${suffix}`);
  shell('samtools index "$1/S.bam" && tabix "$1/S.vcf.gz"', folder);

  const regions = Array.from({ length: 400 }, (_, n) => {
    const start = 1 + random.below(n % 2 ? 300_000 : 2000);
    return `${n % 2 ? 'long' : `c${50 * random.below(60)}`}:${start}-${start + random.below(10 ** random.below(6))}`;
  });
  const queries = [
    (at: string) => tool('samtools', 'view', `${at}/S.bam`, ...regions, 'empty', '*'),
    (at: string) => tool('samtools', 'idxstats', `${at}/S.bam`),
    (at: string) => tool('tabix', `${at}/S.vcf.gz`, ...regions),
    (at: string) => tool('bcftools', 'index', '--stats', `${at}/S.vcf.gz`),
  ];
  for (const query of queries) {
    const fresh = query(folder);
    expect(fresh.split('\n').length).toBeGreaterThan(20);
    expect(query(`${out}/S`) === fresh).toBe(true);
  }
});
