import { crc32 } from 'node:zlib';
import { firstIndex } from '../../numbers.ts';
import type { Coordinate, Region } from '../genome.ts';
import { coordinateOf, nameBytes, spanOf } from './record.ts';

export interface DeepLocus extends Region {
  /** The greatest depth in it, before thinning. */
  readonly depth: number;
}

/**
 * Thins pile-ups to about `cap` reads. Callers' own caps keep the first reads that they meet, which on amplicons are
 * all of one strand or primer. This draws by a hash of the name: fair, the same for both mates, and repeatable.
 */
export class DepthCap {
  readonly deepLoci: DeepLocus[] = [];
  readonly #cap: number;
  readonly #starts: Float64Array;
  readonly #ends: Float64Array;

  /** Takes where each read starts, in order, and where it ends. */
  constructor(cap: number, starts: readonly Coordinate[], ends: readonly Coordinate[]) {
    this.#cap = cap;
    this.#starts = Float64Array.from(starts);
    this.#ends = Float64Array.from(ends).sort();
    this.#findDeepLoci();
  }

  keeps(bytes: Buffer, at: number): boolean {
    if (this.deepLoci.length === 0) return true;
    const start = coordinateOf(bytes, at);
    // By its shallower end, so that a thinly covered stretch beside a pile-up loses nothing.
    const depth = Math.min(this.#depthAt(start), this.#depthAt(start + spanOf(bytes, at) - 1));
    return depth <= this.#cap || draw(nameBytes(bytes, at)) < this.#cap / depth;
  }

  #depthAt(place: Coordinate): number {
    const reached = (edges: Float64Array): number => firstIndex(edges.length, (index) => (edges[index] ?? 0) > place);
    return reached(this.#starts) - reached(this.#ends);
  }

  #findDeepLoci(): void {
    let open: { from: Coordinate; depth: number } | undefined;
    for (let started = 0, ended = 0; ended < this.#ends.length; ) {
      const place = Math.min(this.#starts[started] ?? Number.POSITIVE_INFINITY, this.#ends[ended] ?? 0);
      while (this.#starts[started] === place) started++;
      while (this.#ends[ended] === place) ended++;
      const depth = started - ended;
      if (depth > this.#cap) {
        open = { from: open?.from ?? place, depth: Math.max(depth, open?.depth ?? 0) };
      } else if (open !== undefined) {
        this.deepLoci.push({ ...open, to: place });
        open = undefined;
      }
    }
  }
}

/** From 0 to 1. A CRC alone is linear, so names that differ in one digit are stirred further. */
function draw(name: Buffer): number {
  const stirred = Math.imul(crc32(name), 0x9e3779b1);
  return (Math.imul(stirred ^ (stirred >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
}
