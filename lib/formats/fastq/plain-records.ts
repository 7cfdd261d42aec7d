import type { BatchBuilder } from './batch.ts';

// The fast path. Nearly every record of a real file is already in plain form, and only needs checking. Every
// byte of every read passes through here, so it tests four at a time.

const AT = 0x40;
const LINE_FEED = 0x0a;
const SEPARATOR = 0x0a2b0a;
const HIGH_BITS = 0x80808080 | 0;
const ONES = 0x01010101;
export const MAX_NAME_BYTES = 254;

/** Whether both bytes of a 16-bit word are among A, C, G, T and N. */
const ARE_BASES = new Uint8Array(1 << 16);
const IS_BASE = new Uint8Array(1 << 8);
for (const first of Buffer.from('ACGTN')) {
  IS_BASE[first] = 1;
  for (const second of Buffer.from('ACGTN')) ARE_BASES[(first << 8) | second] = 1;
}

/** Nonzero if any byte of the word lies outside `!` to `~`. */
function unprintable(word: number): number {
  return ((word - 0x21 * ONES) | (word + ONES) | word) & HIGH_BITS;
}

function isPrintable(byte: number): boolean {
  return byte > 0x20 && byte < 0x7f;
}

/**
 * Adds the plain records from `from` on to the builder, as if they lay `shift` bytes earlier. Returns where it
 * stopped: at a record that is irregular, wrong, or too near the end to be sure.
 */
export function scanPlainRecords(bytes: Buffer, from: number, shift: number, builder: BatchBuilder): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const limit = bytes.length - 8;
  for (let start = from; ; ) {
    if (start >= limit || bytes[start] !== AT || bytes[start + 1] === AT) return start;

    let at = start + 1;
    while (at < limit && unprintable(view.getInt32(at, true)) === 0) at += 4;
    while (at < limit && isPrintable(view.getUint8(at))) at++;
    const nameEnd = at;
    if (nameEnd === start + 1 || nameEnd - start - 1 > MAX_NAME_BYTES) return start;
    if (bytes[at] === 0x20) while (at < limit && view.getUint8(at) >= 0x20) at++;
    if (at >= limit || bytes[at] !== LINE_FEED) return start;

    const basesStart = ++at;
    for (; at < limit; at += 4) {
      const word = view.getInt32(at, true);
      if (((ARE_BASES[word & 0xffff] ?? 0) & (ARE_BASES[word >>> 16] ?? 0)) === 0) break;
    }
    while (at < limit && IS_BASE[view.getUint8(at)] === 1) at++;
    const length = at - basesStart;
    const qualitiesEnd = at + 3 + length;
    if (qualitiesEnd >= limit || (view.getInt32(at, true) & 0xffffff) !== SEPARATOR) return start;

    let faults = 0;
    for (at += 3; at + 4 <= qualitiesEnd; at += 4) faults |= unprintable(view.getInt32(at, true));
    while (at < qualitiesEnd && isPrintable(view.getUint8(at))) at++;
    if (faults !== 0 || at < qualitiesEnd || bytes[at] !== LINE_FEED) return start;

    start = at + 1;
    builder.add(nameEnd - shift, length, start - shift);
  }
}
