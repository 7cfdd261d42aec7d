import { forEachOperation } from '../../formats/bam/cigar.ts';
import {
  ALIGNS_BASES,
  CONSUMES_REFERENCE,
  cigarEnd,
  cigarStart,
  contigOf,
  coordinateOf,
  Flag,
  flagOf,
  mateContigOf,
  matePositionOf,
  positionOf,
  readName,
  UNUSABLE,
} from '../../formats/bam/record.ts';
import type { Coordinate } from '../../formats/genome.ts';
import { UNPLACED } from '../../formats/genome.ts';
import { u32 } from '../../formats/little-endian.ts';

/** A stretch of equal depth, above zero. */
export type OnDepth = (from: Coordinate, to: Coordinate, depth: number) => void;

const MOST_WAITING = 4096;

/** Turns sorted reads into depths, by mosdepth's rules: no duplicates, no deletions, and overlapping mates once. */
export class DepthCounter {
  readonly #onDepth: OnDepth;
  readonly #longestExtent: number;
  /** How the depth changes at each place from `#origin` on. */
  readonly #steps: Int32Array;
  #origin: Coordinate = 0;
  #used = 0;
  #depth = 0;
  /** The aligned stretches of first mates that their second will overlap, as starts and ends. */
  readonly #waiting = new Map<string, { stretches: number[]; isPlain: boolean }>();
  #purgeAt = MOST_WAITING;

  constructor(longestExtent: number, onDepth: OnDepth) {
    this.#onDepth = onDepth;
    this.#longestExtent = longestExtent;
    this.#steps = new Int32Array(2 * longestExtent + (1 << 16));
  }

  add(bytes: Buffer, at: number): void {
    const flag = flagOf(bytes, at);
    if (flag & UNUSABLE) return;
    const start = coordinateOf(bytes, at);
    if (start - this.#origin + this.#longestExtent >= this.#steps.length) this.#moveTo(start);
    let offset = start - this.#origin;
    for (let element = cigarStart(bytes, at), end = cigarEnd(bytes, at); element < end; element += 4) {
      const value = u32(bytes, element);
      if ((ALIGNS_BASES >> (value & 0xf)) & 1) this.#cover(offset, offset + (value >>> 4), 1);
      if ((CONSUMES_REFERENCE >> (value & 0xf)) & 1) offset += value >>> 4;
    }
    if (
      (flag & (Flag.properPair | Flag.supplementary)) !== Flag.properPair ||
      mateContigOf(bytes, at) !== contigOf(bytes, at)
    )
      return;
    const toMate = matePositionOf(bytes, at) - positionOf(bytes, at);
    if (toMate < 0 ? -toMate < this.#longestExtent && this.#waiting.size > 0 : start + toMate < this.#origin + offset)
      this.#pair(bytes, at, toMate);
  }

  finish(): void {
    this.#moveTo(UNPLACED);
  }

  #cover(from: number, to: number, change: number): void {
    if (to >= this.#steps.length)
      throw new Error('Internal error: a read is longer than the longest. Please report this.');
    this.#steps[from] = (this.#steps[from] ?? 0) + change;
    this.#steps[to] = (this.#steps[to] ?? 0) - change;
    if (to >= this.#used) this.#used = to + 1;
  }

  #pair(bytes: Buffer, at: number, toMate: number): void {
    const name = readName(bytes, at);
    const first = toMate > 0 ? undefined : this.#waiting.get(name);
    if (first === undefined && toMate < 0) return;
    const own = { stretches: alignedStretches(bytes, at), isPlain: cigarEnd(bytes, at) - cigarStart(bytes, at) === 4 };
    if (first === undefined) {
      this.#wait(name, own);
      return;
    }
    this.#waiting.delete(name);
    for (let a = 0; a < first.stretches.length; a += 2) {
      for (let b = 0; b < own.stretches.length; b += 2) {
        const from = Math.max(first.stretches[a] ?? 0, own.stretches[b] ?? 0);
        // For two plain matches mosdepth takes off all the rest of the first, even past the end of the second.
        const to = Math.min(
          first.stretches[a + 1] ?? 0,
          first.isPlain && own.isPlain ? UNPLACED : (own.stretches[b + 1] ?? 0),
        );
        if (from < to) this.#cover(from - this.#origin, to - this.#origin, -1);
      }
    }
  }

  #wait(name: string, read: { stretches: number[]; isPlain: boolean }): void {
    this.#waiting.set(name, read);
    if (this.#waiting.size < this.#purgeAt) return;
    for (const [other, { stretches }] of this.#waiting)
      if ((stretches.at(-1) ?? 0) < this.#origin) this.#waiting.delete(other);
    this.#purgeAt = 2 * this.#waiting.size + MOST_WAITING;
  }

  /** No later read can change the depth before `place`. */
  #moveTo(place: Coordinate): void {
    const [steps, origin, done] = [this.#steps, this.#origin, Math.min(this.#used, place - this.#origin)];
    let [depth, from] = [this.#depth, 0];
    for (let at = 0; at < done; at++) {
      const step = steps[at] ?? 0;
      if (step === 0) continue;
      if (depth > 0 && at > from) this.#onDepth(origin + from, origin + at, depth);
      depth += step;
      from = at;
    }
    if (depth > 0 && done > from) this.#onDepth(origin + from, origin + done, depth);
    steps.copyWithin(0, done, this.#used).fill(0, this.#used - done, this.#used);
    [this.#origin, this.#used, this.#depth] = [place, this.#used - done, depth];
  }
}

function alignedStretches(bytes: Buffer, at: number): number[] {
  const stretches: number[] = [];
  forEachOperation(bytes, at, (operation, length, place) => {
    if ((ALIGNS_BASES >> operation) & 1) stretches.push(place, place + length);
  });
  return stretches;
}
