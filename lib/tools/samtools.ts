import { Flag, flagOf } from '../formats/bam/record.ts';
import { editing, type Records } from '../formats/bam/records.ts';
import { tagCode, withoutTag } from '../formats/bam/tags.ts';
import { clamp, MIB } from '../numbers.ts';
import type { Command } from './pipeline.ts';

// Inside pipes BAM is never compressed: -u.

/** Adds the mate's CIGAR and score, so that duplicates can be marked without seeing the mate. */
export const ADD_MATE_TAGS: Command = ['samtools', 'fixmate', '--no-PG', '-m', '-u', '-', '-'];

const MATE_CIGAR = tagCode('MC');

/** fixmate writes MC:Z:* for an unmapped mate, which Picard and GATK count as an error. */
export function withoutEmptyMateCigars(records: Records): Records {
  return editing(records, (bytes, at) =>
    flagOf(bytes, at) & Flag.mateUnmapped ? withoutTag(bytes, at, MATE_CIGAR) : undefined,
  );
}

const DEFAULT_LONGEST_READ = 300;

/** Enough to sort a shard of the default size without spilling: a record takes about three bytes a base. */
export function sortMemoryMiB(bases: number): number {
  return Math.floor(clamp((3.2 * bases) / MIB, 64, 3200));
}

/** Beyond its memory it spills to the working folder. The sort is stable, so that changes nothing in its result. */
export function sortByCoordinate(bases: number): Command {
  return ['samtools', 'sort', '--no-PG', '-u', '-m', `${sortMemoryMiB(bases)}M`, '-T', 'spill', '-'];
}

/**
 * markdup forgets a read once it is `-l` bases behind. With that at least the longest read, it forgets nothing
 * that it still needs, so its verdicts cannot depend on where its input began.
 */
export function markDuplicates(longestExtent: number): Command {
  return ['samtools', 'markdup', '--no-PG', '-u', '-l', Math.max(DEFAULT_LONGEST_READ, longestExtent), '-', '-'];
}
