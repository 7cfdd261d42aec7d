import { sum } from '../../numbers.ts';
import { readStart } from '../../storage/small-files.ts';
import { type Aligner, REFERENCE } from './aligner.ts';
import { memArguments } from './bwa.ts';
import { checkSequence } from './bwa-index.ts';

export const bwaMem2: Aligner = {
  tool: 'bwa-mem2',
  usesAlt: true,
  needsGpu: false,
  align: (shard) => [['bwa-mem2', ...memArguments(shard)]],
  index: {
    tool: 'bwa-mem2',
    suffixes: ['.ann', '.amb', '.pac', '.0123', '.bwt.2bit.64'],
    build: () => ['bwa-mem2', 'index', REFERENCE],
    // About 90 GB to build for a human reference.
    bytesPerBase: { toBuild: 29, toAlign: 6, onDisk: 5.6 },

    async matches(store, [ann, amb, pac, unpacked, transform], reference) {
      if (!ann || !amb || !pac || !unpacked || !transform) return false;
      // Both files cover both strands, and the transform begins with its length, which includes an end mark.
      const length = 2 * sum((await checkSequence(store, { ann, amb, pac }, reference)) ?? []);
      if (length === 0 || unpacked.size !== length || transform.size < length) return false;
      return (await readStart(store, transform, 8)).readBigUInt64LE() === BigInt(length + 1);
    },
  },
};
