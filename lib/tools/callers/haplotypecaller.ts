import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import path from 'node:path';
import type { Bytes } from '../../bytes.ts';
import { pbrun } from '../parabricks.ts';
import { type Command, runSteps } from '../pipeline.ts';
import type { Caller } from './caller.ts';

const READS = 'window.bam';
const CALLS = 'window.vcf';

/** Parabricks' HaplotypeCaller. It works on files, not on streams. */
export const haplotypecaller: Caller = {
  tool: 'pbrun',
  highestPloidy: 2,
  needsGpu: true,
  windowsPerStart: 32,
  call({ folder, ploidy }) {
    async function* throughFiles(input: Bytes): AsyncGenerator<Buffer> {
      const store: Command = [
        'samtools',
        'view',
        '--no-PG',
        '-1',
        '--write-index',
        '-o',
        `${READS}##idx##${READS}.bai`,
        '-',
      ];
      await runSteps([store], { cwd: folder, input });
      await rm(path.join(folder, CALLS), { force: true });
      await pbrun(folder, 'haplotypecaller', [
        '--in-bam',
        READS,
        '--out-variants',
        CALLS,
        '--ploidy',
        ploidy,
        '--htvc-low-memory',
      ]);
      yield* createReadStream(path.join(folder, CALLS));
    }
    return [throughFiles];
  },
};
