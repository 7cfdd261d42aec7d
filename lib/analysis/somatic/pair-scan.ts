import type { DeepLocus } from '../../formats/bam/depth-cap.ts';
import { coordinateOf, flagOf, mappingQualityOf, NOT_PRIMARY, positionOf } from '../../formats/bam/record.ts';
import type { Records } from '../../formats/bam/records.ts';
import type { Coordinate } from '../../formats/genome.ts';
import { type Contig, contigAt, coordinate, positionAt, type Region, UNPLACED } from '../../formats/genome.ts';
import type { Intervals } from '../../formats/intervals.ts';
import { clamp } from '../../numbers.ts';
import type { GenomeBases, Indel } from '../indels.ts';
import { LONGEST_REPEAT, repeatLength } from '../indels.ts';
import { LEAST_MAPPING_QUALITY } from '../limits.ts';
import { compareGenotypes, type Identity } from './identity.ts';
import type { PairEvidence } from './pair-evidence.ts';
import { BIN_BASES, emptyEvidence } from './pair-evidence.ts';
import type { Observation } from './pileup.ts';
import { Pileup } from './pileup.ts';
import { ReadQueue } from './read-queue.ts';
import type { Site, SomaticCall } from './verdict.ts';
import { judgeSite, supportOf, wellMapped } from './verdict.ts';

const TILE_BASES = 16_000;

export interface PairOptions {
  readonly region: Region;
  readonly contigs: readonly Contig[];
  readonly genome: GenomeBases;
  readonly targets: Intervals | undefined;
  /** By `siteKey`. */
  readonly panel: ReadonlySet<string>;
  readonly longestExtent: number;
  readonly maxDepth: number;
}

export function siteKey(place: Coordinate, ref: string, alt: string): string {
  return `${place} ${ref} ${alt}`;
}

/** An indel as VCF writes it, from the base before. */
export function indelAlleles(
  { place, deleted, inserted }: Indel,
  genome: GenomeBases,
): [place: Coordinate, ref: string, alt: string] {
  const ref = genome(place - 1, place + deleted).replace(/[^ACGT]/g, 'N');
  return [place - 1, ref, ref.charAt(0) + inserted];
}

/**
 * One pass over a tumour's and its normal's reads, for somatic calls and for all that copy number needs. Each verdict
 * follows from the reads near its site alone, so it does not matter where a region is cut.
 */
export class PairScan {
  readonly identity: Identity = { compared: 0, discordant: 0 };
  readonly #evidence = emptyEvidence();
  readonly #bins = new Map<Coordinate, { tumour: number; normal: number }>();
  readonly #options: PairOptions;
  readonly #queues: readonly [tumour: ReadQueue, normal: ReadQueue];

  constructor(tumour: Records, normal: Records, options: PairOptions) {
    this.#options = options;
    this.#queues = [
      new ReadQueue(tumour, options.maxDepth, (read) => this.#count(read, 'tumour')),
      new ReadQueue(normal, options.maxDepth, (read) => this.#count(read, 'normal')),
    ];
  }

  /** The lines of VCF, a tile at a time. */
  async *calls(): AsyncGenerator<string[]> {
    const { region, contigs, genome, longestExtent } = this.#options;
    const [margin, queues] = [longestExtent + LONGEST_REPEAT, this.#queues];
    try {
      for (let from = region.from; from < region.to; ) {
        const to = Math.min(
          region.to,
          from + TILE_BASES,
          coordinate(contigAt(from), contigs[contigAt(from)]?.length ?? 0),
        );
        const wider = { from: from - margin, to: Math.max(from, to) + margin };
        const [tumour, normal] = [await queues[0].startingIn(wider), await queues[1].startingIn(wider)];
        const pileupOf = (reads: readonly Buffer[]): Pileup => new Pileup(reads, { from, to }, genome, longestExtent);
        if (from < to && tumour.length > 0) yield this.#callTile({ from, to }, pileupOf(tumour), pileupOf(normal));
        const next = Math.min(await queues[0].nextStart(), await queues[1].nextStart());
        // A stretch with no reads is passed over. An indel may be shifted to before the first read that has it.
        const isEmpty = from >= to || tumour.length + normal.length === 0;
        from = !isEmpty
          ? to
          : next === UNPLACED
            ? next
            : Math.max(to, next - Math.min(positionAt(next), LONGEST_REPEAT));
      }
    } finally {
      await Promise.all(queues.map((queue) => queue.close()));
    }
  }

  get deepLoci(): DeepLocus[] {
    return this.#queues[0].deepLoci;
  }

  /** Once `calls` has ended. */
  evidence(): PairEvidence {
    const bins = [...this.#bins]
      .sort(([a], [b]) => a - b)
      .map(([place, counts]) => {
        const bases = this.#options.genome(place, place + BIN_BASES);
        const gc =
          bases.length < BIN_BASES || bases.includes('N')
            ? -1
            : Math.round((100 * bases.replace(/[^GC]/g, '').length) / BIN_BASES);
        return { contig: contigAt(place), position: positionAt(place), gc, ...counts };
      });
    return { ...this.#evidence, bins };
  }

  #count(read: Buffer, sample: 'tumour' | 'normal'): void {
    const [start, { region }] = [coordinateOf(read, 0), this.#options];
    if (
      start < region.from ||
      start >= region.to ||
      flagOf(read, 0) & NOT_PRIMARY ||
      mappingQualityOf(read, 0) < LEAST_MAPPING_QUALITY
    )
      return;
    const place = start - (positionOf(read, 0) % BIN_BASES);
    const bin = this.#bins.get(place) ?? { tumour: 0, normal: 0 };
    if (bin.tumour + bin.normal === 0) this.#bins.set(place, bin);
    bin[sample]++;
  }

  #callTile({ from, to }: Region, tumour: Pileup, normal: Pileup): string[] {
    const { contigs, genome, targets, panel } = this.#options;
    const calls: { key: string; place: Coordinate; line: string }[] = [];
    const consider = (
      place: Coordinate,
      ref: string,
      alt: string,
      observe: (pileup: Pileup) => Observation[],
    ): void => {
      if (place < from || place >= to || targets?.overlaps(place, place + ref.length) === false) return;
      const key = siteKey(place, ref, alt);
      const site = { place, ref, alt, tumour: observe(tumour), normal: observe(normal), isInPanel: panel.has(key) };
      const call = judgeSite(site, contigs[contigAt(place)]?.name ?? '');
      if (call !== undefined) calls.push({ key, place, line: call.line });
      if (ref.length === alt.length) this.#note(site, call);
    };

    const bases = genome(from, to);
    for (let slot = 0; slot < tumour.mismatches.length; slot++) {
      if ((tumour.mismatches[slot] ?? 0) < 2 && (normal.mismatches[slot] ?? 0) < 3) continue;
      const [place, ref, alt] = [from + (slot >> 2), bases.charAt(slot >> 2), 'ACGT'.charAt(slot & 3)];
      if ('ACGT'.includes(ref)) consider(place, ref, alt, (pileup) => pileup.atBase(place, ref, alt));
    }
    for (const { indel, count } of tumour.indels.values()) {
      if (count < 2 || indel.place <= from || indel.place > to) continue;
      // Polymerases slip in repeats, so the longer one is, the less a read's indel in it is believed.
      const copies = repeatLength(indel, genome) / (indel.deleted || indel.inserted.length);
      consider(...indelAlleles(indel, genome), (pileup) => pileup.atIndel(indel, clamp(45 - 2.5 * copies, 15, 40)));
    }
    return calls.sort((a, b) => a.place - b.place || (a.key < b.key ? -1 : 1)).map(({ line }) => line);
  }

  #note(site: Site, call: SomaticCall | undefined): void {
    const [tumour, normal] = [supportOf(wellMapped(site.tumour)), supportOf(wellMapped(site.normal))];
    if (normal.depth < 0.9 * site.normal.length) return;
    const where = { contig: contigAt(site.place), position: positionAt(site.place) };
    compareGenotypes(this.identity, tumour, normal);
    if (call?.passes) this.#evidence.mutations.push({ ...where, alt: tumour.alt, depth: tumour.depth });
    const isHeterozygous = normal.alt >= 3 && normal.ref >= 3 && normal.fraction >= 0.35 && normal.fraction <= 0.65;
    if (isHeterozygous && tumour.ref + tumour.alt >= 8)
      this.#evidence.sites.push({ ...where, ref: tumour.ref, alt: tumour.alt, normalDepth: normal.depth });
  }
}
