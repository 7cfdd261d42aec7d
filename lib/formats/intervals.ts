import { firstIndex } from '../numbers.ts';
import type { Coordinate, Region } from './genome.ts';

/** A set of places in the genome. Its memory follows what it covers, however often a place is added. */
export class Intervals {
  #regions: Region[] = [];
  #tidyLength = 0;

  constructor(regions: Iterable<Region> = []) {
    for (const { from, to } of regions) this.add(from, to);
  }

  add(from: Coordinate, to: Coordinate): void {
    this.#regions.push({ from, to });
    if (this.#regions.length > 2 * this.#tidyLength + 50_000) this.#tidy();
  }

  /** Sorted, and apart from each other. */
  get regions(): readonly Region[] {
    if (this.#regions.length !== this.#tidyLength) this.#tidy();
    return this.#regions;
  }

  overlaps(from: Coordinate, to: Coordinate): boolean {
    const { regions } = this;
    const next = regions[firstIndex(regions.length, (index) => (regions[index]?.to ?? 0) > from)];
    return next !== undefined && next.from < to;
  }

  #tidy(): void {
    const merged: Region[] = [];
    for (const region of this.#regions.sort((a, b) => a.from - b.from)) {
      const last = merged.at(-1);
      if (last !== undefined && region.from <= last.to) last.to = Math.max(last.to, region.to);
      else merged.push(region);
    }
    this.#regions = merged;
    this.#tidyLength = merged.length;
  }
}
