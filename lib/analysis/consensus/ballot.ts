import { basesOfRead, codeAt } from '../../formats/bam/bases.ts';
import { forEachOperation } from '../../formats/bam/cigar.ts';
import { ALIGNS_BASES, Cigar, cigarEnd, mappingQualityOf, qualitiesStart } from '../../formats/bam/record.ts';
import { NOT_A_BASE } from '../../formats/dna.ts';
import type { Coordinate, Region } from '../../formats/genome.ts';
import { u8 } from '../../formats/little-endian.ts';
import { LEAST_BASE_QUALITY, LEAST_MAPPING_QUALITY } from '../limits.ts';

/** The counts of one position: A, C, G and T come first. */
export const Vote = { deletion: 4, unsure: 5, joins: 6 } as const;
const SLOTS = 7;
export const SHORTEST_CLIP = 10;
const PAGE_BASES = 4096;
const NO_VOTES = new Uint32Array(SLOTS);

/** The votes of sorted reads, for the stretch that they have reached. Every read counts: nothing is thinned. */
export class Ballot {
  /** By the place that each comes before, or starts at. */
  readonly insertions = new Map<Coordinate, Map<string, number>>();
  readonly deletions = new Map<Coordinate, Map<number, number>>();
  /** How many reads are clipped just before each place, on either side. */
  readonly breaks = new Map<Coordinate, number>();
  #reads: Region[] = [];
  readonly #pages = new Map<number, Uint32Array>();

  /** Only the bases inside `kept` vote. */
  add(bytes: Buffer, at: number, kept: Region): void {
    const [sequence, qualities] = [cigarEnd(bytes, at), qualitiesStart(bytes, at)];
    const unsure = Number(mappingQualityOf(bytes, at) < LEAST_MAPPING_QUALITY);
    this.#reads.push(kept);
    forEachOperation(bytes, at, (operation, length, place, offset) => {
      const isClip = (operation === Cigar.S || operation === Cigar.H) && length >= SHORTEST_CLIP;
      if (isClip && place >= kept.from && place <= kept.to) this.breaks.set(place, 1 + (this.breaks.get(place) ?? 0));
      const isInside = place > kept.from && place < kept.to;
      if (operation === Cigar.I && isInside)
        count(this.insertions, place, basesOfRead(bytes, at).toString('latin1', offset, offset + length));
      if (operation === Cigar.D && isInside && place + length < kept.to) count(this.deletions, place, length);
      else if (!((ALIGNS_BASES >> operation) & 1)) return;
      for (let from = Math.max(place, kept.from), to = Math.min(place + length, kept.to); from < to; ) {
        const page = this.#page(from);
        const first = (from % PAGE_BASES) | 0;
        const taken = Math.min(to - from, PAGE_BASES - first) | 0;
        const firstBase = (offset + from - place) | 0;
        const firstJoined = from === kept.from ? 1 : 0;
        for (let nth = 0, slots = SLOTS * first; nth < taken; nth++, slots += SLOTS) {
          if (nth >= firstJoined) page[slots + Vote.joins] = (page[slots + Vote.joins] ?? 0) + 1;
          const isGap = operation === Cigar.D;
          const vote = isGap ? Vote.deletion : codeAt(bytes, sequence, firstBase + nth);
          if (!isGap && (vote === NOT_A_BASE || u8(bytes, qualities + firstBase + nth) < LEAST_BASE_QUALITY)) continue;
          page[slots + vote] = (page[slots + vote] ?? 0) + 1;
          page[slots + Vote.unsure] = (page[slots + Vote.unsure] ?? 0) + unsure;
        }
        from += taken;
      }
    });
  }

  /** `joins` counts the reads that come to the position from the one before, and so would show an insertion there. */
  at(place: Coordinate): Uint32Array {
    const first = SLOTS * (place % PAGE_BASES);
    return this.#pages.get(Math.floor(place / PAGE_BASES))?.subarray(first, first + SLOTS) ?? NO_VOTES;
  }

  /** How many reads hold all of a stretch. */
  spanning({ from, to }: Region): number {
    return this.#reads.reduce((count, read) => count + Number(read.from <= from && read.to >= to), 0);
  }

  forgetBefore(place: Coordinate): void {
    this.#reads = this.#reads.filter(({ to }) => to > place);
    for (const page of this.#pages.keys()) if ((page + 1) * PAGE_BASES <= place) this.#pages.delete(page);
    for (const events of [this.insertions, this.deletions, this.breaks])
      for (const at of events.keys()) if (at < place) events.delete(at);
  }

  #page(place: Coordinate): Uint32Array {
    const number = Math.floor(place / PAGE_BASES);
    let page = this.#pages.get(number);
    if (page === undefined) {
      page = new Uint32Array(SLOTS * PAGE_BASES);
      this.#pages.set(number, page);
    }
    return page;
  }
}

function count<T>(events: Map<Coordinate, Map<T, number>>, place: Coordinate, allele: T): void {
  const alleles = events.get(place) ?? new Map<T, number>();
  events.set(place, alleles.set(allele, (alleles.get(allele) ?? 0) + 1));
}

export function depthOf(votes: Uint32Array): number {
  return (votes[0] ?? 0) + (votes[1] ?? 0) + (votes[2] ?? 0) + (votes[3] ?? 0) + (votes[Vote.deletion] ?? 0);
}
