import { QUALITY_OF_CALL } from '../formats/illumina/base-calls.ts';
import type { Trimming } from '../formats/illumina/illumina-sheet.ts';
import { clamp } from '../numbers.ts';

const NO_BASE = 'N'.charCodeAt(0);

/** Where the first of some adapters begins in a read, or its length if none does. An adapter may run off its end. */
export function adapterStart(
  bases: Uint8Array,
  length: number,
  adapters: readonly Uint8Array[],
  { stringency, leastOverlap }: Trimming,
): number {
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

/** Trims a read in place, and returns its new length. */
export function trimRead(
  bases: Uint8Array,
  qualities: Uint8Array,
  adapters: readonly Uint8Array[],
  trimming: Trimming,
): number {
  const { length } = bases;
  const insert = adapterStart(bases, length, adapters, trimming);
  if (insert === length) return length;
  const kept = trimming.masks ? length : clamp(trimming.shortestRead, insert, length);
  const maskedFrom = insert < trimming.shortestInsert ? 0 : insert;
  bases.fill(NO_BASE, maskedFrom, kept);
  qualities.fill(QUALITY_OF_CALL[0] ?? 0, maskedFrom, kept);
  return kept;
}
