import { baseAt, codeAt, qualityAt } from '../../formats/bam/bases.ts';
import { forEachOperation, hasGap } from '../../formats/bam/cigar.ts';
import {
  ALIGNS_BASES,
  cigarEnd,
  coordinateOf,
  Flag,
  flagOf,
  mappingQualityOf,
  qualitiesStart,
  readName,
  spanOf,
} from '../../formats/bam/record.ts';
import { BASE_CODES, NOT_A_BASE } from '../../formats/dna.ts';
import type { Coordinate } from '../../formats/genome.ts';
import { type Region, UNPLACED } from '../../formats/genome.ts';
import { firstIndex } from '../../numbers.ts';
import type { GenomeBases, Indel } from '../indels.ts';
import { fitIndel, indelKey, indelsOf, repeatLength, straightRead } from '../indels.ts';
import { LEAST_BASE_QUALITY, LEAST_MAPPING_QUALITY } from '../limits.ts';

/** What one read says at a site. */
export interface Observation {
  readonly allele: 'ref' | 'alt' | 'other';
  readonly quality: number;
  readonly mappingQuality: number;
  readonly isReverse: boolean;
  /** How many aligned bases lie between the site and the nearer end of the read. */
  readonly inset: number;
}

/** A straight read speaks for or against an indel if its mismatches' summed quality differs by this much. */
const TELLING_GAIN = 25;
/** Another indel this near may be the same change, aligned otherwise. */
const NEAR_BASES = 10;

/** One sample's reads over a stretch of one contig. */
export class Pileup {
  /** For each position, how many good reads have each of A, C, G and T where the reference has another. */
  readonly mismatches: Uint32Array;
  readonly indels = new Map<string, { indel: Indel; count: number }>();
  readonly #reads: readonly Buffer[];
  readonly #genome: GenomeBases;
  readonly #longestExtent: number;

  constructor(reads: readonly Buffer[], region: Region, genome: GenomeBases, longestExtent: number) {
    this.#reads = reads;
    this.#genome = genome;
    this.#longestExtent = longestExtent;
    const codes = Buffer.from(genome(region.from, region.to), 'latin1').map((base) => BASE_CODES[base] ?? NOT_A_BASE);
    this.mismatches = new Uint32Array(4 * codes.length);
    for (const read of reads) {
      if (mappingQualityOf(read, 0) < LEAST_MAPPING_QUALITY) continue;
      forEachOperation(read, 0, (operation, length, place, offset) => {
        if ((ALIGNS_BASES >> operation) & 1 && place < region.to)
          this.#compare(read, offset, length, codes, place - region.from);
      });
      for (const indel of indelsOf(read, 0, genome))
        this.indels.set(indelKey(indel), { indel, count: 1 + (this.indels.get(indelKey(indel))?.count ?? 0) });
    }
  }

  atBase(place: Coordinate, ref: string, alt: string): Observation[] {
    return this.#observe(place, place + 1, (read) => {
      let found = -1;
      forEachOperation(read, 0, (operation, length, start, offset) => {
        if ((ALIGNS_BASES >> operation) & 1 && place >= start && place < start + length) found = offset + place - start;
      });
      const quality = found < 0 ? 0 : qualityAt(read, qualitiesStart(read, 0), found);
      if (quality < LEAST_BASE_QUALITY) return undefined;
      const base = String.fromCharCode(baseAt(read, cigarEnd(read, 0), found));
      return [base === ref ? 'ref' : base === alt ? 'alt' : 'other', quality];
    });
  }

  /** A read that ends inside the indel's repeat cannot tell, and is left out. */
  atIndel(indel: Indel, quality: number): Observation[] {
    const [key, genome] = [indelKey(indel), this.#genome];
    const end = indel.place + indel.deleted + repeatLength(indel, genome);
    return this.#observe(indel.place - NEAR_BASES, end + NEAR_BASES, (read) => {
      if (!hasGap(read, 0)) {
        const gain = fitIndel(straightRead(read, 0), indel, genome)?.gain ?? 0;
        const spans = coordinateOf(read, 0) < indel.place && coordinateOf(read, 0) + spanOf(read, 0) > end;
        return gain >= TELLING_GAIN ? ['alt', quality] : gain <= -TELLING_GAIN && spans ? ['ref', quality] : undefined;
      }
      const own = indelsOf(read, 0, genome);
      if (own.some((other) => indelKey(other) === key)) return ['alt', quality];
      if (own.some(({ place, deleted }) => place + deleted >= indel.place - NEAR_BASES && place <= end + NEAR_BASES))
        return ['other', quality];
      return coordinateOf(read, 0) < indel.place && coordinateOf(read, 0) + spanOf(read, 0) > end
        ? ['ref', quality]
        : undefined;
    });
  }

  /** One for each fragment: mates that overlap are one molecule, and count for nothing if they disagree. */
  #observe(
    from: Coordinate,
    to: Coordinate,
    judge: (read: Buffer) => [Observation['allele'], number] | undefined,
  ): Observation[] {
    const reads = this.#reads;
    const startOf = (nth: number): Coordinate =>
      nth < reads.length ? coordinateOf(reads[nth] as Buffer, 0) : UNPLACED;
    const byName = new Map<string, Observation | undefined>();
    for (
      let nth = firstIndex(reads.length, (index) => startOf(index) >= from - this.#longestExtent);
      startOf(nth) < to;
      nth++
    ) {
      const read = reads[nth] as Buffer;
      const end = startOf(nth) + spanOf(read, 0);
      const [allele, quality = 0] = (end > from ? judge(read) : undefined) ?? [];
      if (allele === undefined) continue;
      const [name, inset] = [readName(read, 0), Math.min(from - startOf(nth), end - to)];
      const own = {
        allele,
        quality,
        inset,
        mappingQuality: mappingQualityOf(read, 0),
        isReverse: (flagOf(read, 0) & Flag.reverse) !== 0,
      };
      const mate = byName.get(name);
      byName.set(name, !byName.has(name) ? own : mate?.allele !== allele ? undefined : mate.inset > inset ? mate : own);
    }
    return [...byName.values()].filter((observation) => observation !== undefined);
  }

  #compare(read: Buffer, offset: number, length: number, codes: Uint8Array, position: number): void {
    if (position + length <= 0) return;
    const [sequence, qualities, { mismatches }] = [cigarEnd(read, 0), qualitiesStart(read, 0), this];
    const shift = (position | 0) - offset;
    for (let nth = Math.max(offset, -shift), end = Math.min(offset + length, codes.length - shift); nth < end; nth++) {
      const code = codeAt(read, sequence, nth);
      if (code === codes[shift + nth] || code === NOT_A_BASE || (read[qualities + nth] ?? 0) < LEAST_BASE_QUALITY)
        continue;
      mismatches[4 * (shift + nth) + code] = (mismatches[4 * (shift + nth) + code] ?? 0) + 1;
    }
  }
}
