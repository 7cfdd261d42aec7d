import type { Trimming } from '../formats/illumina/illumina-sheet.ts';
import { clamp } from '../numbers.ts';

const NO_BASE = 'N'.charCodeAt(0);

/** Where the first of some adapters begins in a read, or its length if none does. An adapter may run off its end. */
function adapterStart(
  bases: Uint8Array,
  adapters: readonly Uint8Array[],
  { stringency, leastOverlap }: Trimming,
): number {
  const { length } = bases;
  let earliest = length;
  for (const adapter of adapters) {
    for (let start = 0; start < earliest && start + leastOverlap <= length; start++) {
      const overlap = Math.min(adapter.length, length - start);
      // The small term keeps a tenth of ten from rounding down to nothing.
      let spare = Math.floor((1 - stringency) * overlap + 1e-9);
      for (let at = 0; at < overlap && spare >= 0; at++) {
        if (bases[start + at] !== adapter[at] && adapter[at] !== NO_BASE) spare--;
      }
      if (spare >= 0) earliest = start;
    }
  }
  return earliest;
}

/** How long a read is once it is trimmed, and from where on it is N. Undefined if it has no adapter. */
export function trimmed(
  bases: Uint8Array,
  adapters: readonly Uint8Array[],
  trimming: Trimming,
): { length: number; maskedFrom: number } | undefined {
  const insert = adapterStart(bases, adapters, trimming);
  if (insert === bases.length) return undefined;
  return {
    length: trimming.masks ? bases.length : clamp(trimming.shortestRead, insert, bases.length),
    maskedFrom: insert < trimming.shortestInsert ? 0 : insert,
  };
}
