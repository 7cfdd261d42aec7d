import type { Intervals } from '../intervals.ts';
import { Cigar, cigarEnd, cigarStart, coordinateOf, spanOf } from './record.ts';
import { tagCode, textTag } from './tags.ts';

const MISMATCHES = tagCode('MD');
const IS_GAP = (1 << Cigar.I) | (1 << Cigar.D) | (1 << Cigar.N);

/**
 * Adds the places where a read may speak against the reference. A mismatch counts with its two neighbours, whose
 * qualities a caller weighs. A read with a gap counts whole, because callers realign the reads around it.
 */
export function addDifferences(bytes: Buffer, at: number, places: Intervals): void {
  const start = coordinateOf(bytes, at);
  const mismatches = hasGap(bytes, at) ? undefined : textTag(bytes, at, MISMATCHES);
  if (mismatches === undefined) {
    places.add(start, start + spanOf(bytes, at));
    return;
  }
  // Without deletions, MD is counts of matching bases with one reference base between each two.
  let place = start;
  let matches = 0;
  for (let index = 0; index < mismatches.length; index++) {
    const digit = mismatches.charCodeAt(index) - 0x30;
    if (digit <= 9) {
      matches = 10 * matches + digit;
      continue;
    }
    place += matches + 1;
    matches = 0;
    places.add(Math.max(start, place - 2), place + 1);
  }
}

function hasGap(bytes: Buffer, at: number): boolean {
  for (let element = cigarStart(bytes, at), end = cigarEnd(bytes, at); element < end; element += 4) {
    if ((IS_GAP >> (bytes.readUInt8(element) & 0xf)) & 1) return true;
  }
  return false;
}
