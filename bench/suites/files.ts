import { execFileSync } from 'node:child_process';
import fs, { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import pMap from 'p-map';
import { toFasta } from '../../example/simulate/genome.ts';
import { Random } from '../../example/simulate/random.ts';
import { simulateReads } from '../../example/simulate/reads.ts';
import { joinParts, planSplits, writePart } from '../../lib/index.ts';
import { SHARDSEQ } from '../../scripts/built-command.ts';
import type { Suite } from '../findings.ts';
import { printMeasurements } from '../findings.ts';
import { contest, measure } from '../measure.ts';
import { shardseqCommand } from '../shardseq-runs.ts';
import { cached, DATA, emptyFolder, writeReads } from '../workloads.ts';

const CONTIG_BASES = 1_000_000;
const PARTS = 16;

/** Counting a BAM of 1 GB that has no index, and joining it from parts. */
export const files: Suite = {
  needs: {},
  async run({ repeats }) {
    const [bam, cores] = [path.join(gigabyteBam(), 'big.bam'), String(availableParallelism())];
    const counts = await contest(
      {
        'samtools view -c': () => measure(['samtools', 'view', '-c', '-@', cores, bam]),
        'shardseq count': () => measure(shardseqCommand('count', bam)),
      },
      repeats,
    );
    printMeasurements(`Counting ${(statSync(bam).size / 1e9).toFixed(2)} GB`, counts);

    const folder = emptyFolder('parts');
    const splits = await planSplits(bam, { splitSize: Math.ceil(statSync(bam).size / PARTS) });
    const parts = await pMap(splits, (split, nth) => writePart(split, path.join(folder, String(nth))), {
      concurrency: Number(cores),
    });
    const wholeParts = parts.map((_, nth) => path.join(folder, `${nth}.bam`));
    for (const [nth, part] of parts.entries()) await joinParts([part], wholeParts[nth] ?? '', { index: 'none' });
    const joining = `import { joinParts } from 'shardseq'; await joinParts(${JSON.stringify(parts)}, process.argv[1]);`;
    const out = (name: string): string => path.join(emptyFolder(name), 'all.bam');
    const joins = await contest(
      {
        'samtools cat and index': () =>
          measure([
            'bash',
            '-c',
            `samtools cat -o "$0" "$@" && samtools index -@ ${cores} "$0"`,
            out('cat'),
            ...wholeParts,
          ]),
        joinParts: () => measure([SHARDSEQ.node, '--input-type=module', '-e', joining, out('joined')]),
      },
      repeats,
    );
    printMeasurements(`Joining ${parts.length} parts`, joins);
    const [theirs, ours] = ['cat', 'joined'].map((name) =>
      String(execFileSync('samtools', ['idxstats', path.join(DATA, name, 'all.bam')])),
    );
    if (theirs !== ours) throw new Error('The two joined files have different counts in their indexes.');
    for (const name of ['parts', 'cat', 'joined']) emptyFolder(name);
    return [
      {
        measure: 'files: count ÷ samtools view -c',
        value: counts['shardseq count'].seconds / counts['samtools view -c'].seconds,
        atMost: 1.3,
      },
      {
        measure: 'files: join ÷ samtools cat and index',
        value: joins.joinParts.seconds / joins['samtools cat and index'].seconds,
        atMost: 0.2,
      },
    ];
  },
};

/** One contig's aligned reads, laid on contig after contig until there is a gigabyte. */
function gigabyteBam(): string {
  return cached('gigabyte-bam', (cwd) => {
    const random = new Random(9);
    const bases = random.bases(CONTIG_BASES);
    fs.writeFileSync(path.join(cwd, 'ref.fa'), toFasta(new Map([['c0', bases]])));
    writeReads(cwd, simulateReads(random, [bases], { pairs: 100_000, foreign: 0 }));
    const script = `
      minimap2 -ax sr ref.fa S_?.fastq.gz | samtools sort -u | samtools view -F 12 -o one.bam
      copies=$((1000000000 / $(stat -c %s one.bam) + 1))
      samtools view one.bam > one.sam
      { printf '@HD\\tVN:1.6\\tSO:coordinate\\n'; printf '@SQ\\tSN:c%d\\tLN:${CONTIG_BASES}\\n' $(seq $copies)
        for n in $(seq $copies); do sed "s/\\tc0\\t/\\tc$n\\t/" one.sam; done; } | samtools view -@ $(nproc) -o big.bam
      rm one.* S_*`;
    execFileSync('bash', ['-euo', 'pipefail', '-c', script], { cwd, stdio: 'ignore' });
  });
}
