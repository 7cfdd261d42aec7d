import { groupBy } from '../collections.ts';
import type { Change } from './alleles.ts';
import type { Database } from './database/database.ts';
import type { Entry } from './database/entries.ts';
import type { Hits } from './variant.ts';

type ByPosition = ReadonlyMap<number, readonly Entry[]>;

const NO_HITS: Hits = [];

/** What some databases have at a batch of positions. */
export class FoundEntries {
  /** For each database, and in it for each layer. */
  readonly #found: readonly (readonly ByPosition[])[];

  private constructor(found: readonly (readonly ByPosition[])[]) {
    this.#found = found;
  }

  static async fetch(
    databases: readonly Database[],
    contig: string,
    positions: readonly number[],
  ): Promise<FoundEntries> {
    const distinct = Float64Array.from(positions)
      .sort()
      .filter((position, at, sorted) => position !== sorted[at - 1]);
    const fetchLayers = ({ layers }: Database): Promise<ByPosition[]> =>
      Promise.all(
        layers.map(async (layer) => groupBy(await layer.entriesAt(contig, distinct), ({ position }) => position)),
      );
    return new FoundEntries(await Promise.all(databases.map(fetchLayers)));
  }

  /** For each database, and in it for each allele. An allele is given as all the ways to write it. */
  hits(alleles: readonly (readonly Change[])[]): Hits[][] {
    return this.#found.map((layers) => alleles.map((ways) => hitsIn(layers, ways)));
  }

  /** The reference base, if some database has a single-base change there. */
  refAt(position: number): string | undefined {
    for (const layers of this.#found) {
      for (const layer of layers) {
        const entry = layer.get(position)?.find(({ ref, alt }) => ref.length === 1 && alt.length === 1);
        if (entry !== undefined) return entry.ref;
      }
    }
    return undefined;
  }
}

function hitsIn(layers: readonly ByPosition[], ways: readonly Change[]): Hits {
  let hits = NO_HITS;
  for (const layer of layers) {
    let same: Entry[] | undefined;
    for (const { position, ref, alt } of ways) {
      for (const entry of layer.get(position) ?? [])
        if (entry.ref === ref && entry.alt === alt) same = [...(same ?? []), entry];
    }
    if (same !== undefined) hits = [...hits, same];
  }
  return hits;
}
