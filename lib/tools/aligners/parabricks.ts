import { pbrun } from '../parabricks.ts';
import { type Aligner, readGroupLine } from './aligner.ts';
import { BWA_INDEX } from './bwa-index.ts';

/** Half of a GPU job's memory. Its default is half of the host's, which may be more than the job has. */
const MEMORY_LIMIT_GB = 26;
const ALIGNED = 'aligned.bam';

export const parabricks: Aligner = {
  tool: 'pbrun',
  index: BWA_INDEX,
  usesAlt: true,
  needsGpu: true,
  async align({ folder, files, readGroup, batchBases }) {
    // fq2bam insists on these fields. The finished BAM gets its own header.
    const group = `${readGroupLine(readGroup)}\\tLB:library\\tPL:ILLUMINA\\tPU:${readGroup}`;
    const reads = [files.length === 2 ? '--in-fq' : '--in-se-fq', ...files, group];
    // --low-memory fits the 24 GB of the GPUs that the queue uses.
    const how = [
      '--align-only',
      `--bwa-options=-Y -K ${batchBases}`,
      '--low-memory',
      '--memory-limit',
      MEMORY_LIMIT_GB,
    ];
    await pbrun(folder, 'fq2bam', [...reads, ...how, '--out-bam', ALIGNED]);
    // Nothing promises that mates come out side by side, or with mate tags. Grouped, they get them as bwa's do.
    return [['samtools', 'collate', '--no-PG', '-u', '-O', ALIGNED, 'collate']];
  },
};
