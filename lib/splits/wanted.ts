import { parseBed } from '../formats/bed.ts';
import { contigFinder, MAX_CONTIG_LENGTH } from '../formats/genome.ts';
import type { Interval } from '../formats/region-text.ts';
import { parseRegion } from '../formats/region-text.ts';
import { bedText } from '../storage/small-inputs.ts';
import type { Store } from '../storage/store.ts';
import { requireFile } from '../storage/store.ts';
import type { Source } from './source.ts';

export interface Wanted {
  /** As samtools takes them. "*" is the unplaced reads. */
  readonly regions?: readonly string[];
  /** The location of a BED file. */
  readonly bed?: string;
}

/** The intervals that a user asked for, under the file's own names. Undefined if all the records are wanted. */
export async function intervalsFor(
  store: Store,
  source: Source,
  { regions = [], bed }: Wanted,
  warn: (message: string) => void,
): Promise<Interval[] | undefined> {
  if (regions.length === 0 && bed === undefined) return undefined;
  const text = bed === undefined ? '' : await bedText(store, await requireFile(store, bed));
  // A VCF need not declare its contigs, and then any name may be one of them.
  const asked = [...regions.map((region) => region.replace(/:[\d,-]*$/, '')), ...(text.match(/^\S+/gm) ?? [])];
  const declared =
    source.kind === 'vcf' && source.header.contigs.length === 0
      ? [...new Set(asked)].map((name) => ({ name, length: undefined }))
      : source.header.contigs;
  const contigs = declared.map(({ name, length = MAX_CONTIG_LENGTH }) => ({ name, length }));
  const find = contigFinder(contigs);
  const intervals = regions.map((region) =>
    parseRegion(region, (name) => contigs[find(name) ?? -1]?.name, source.file.location),
  );
  if (bed === undefined) return intervals;
  const { rows, unknownContigs } = parseBed(text, contigs, bed);
  if (unknownContigs.length > 0)
    warn(`${bed} names contigs that ${source.file.location} lacks: ${unknownContigs.slice(0, 10).join(', ')}.`);
  return [...intervals, ...rows.map(({ contig, start, end }) => ({ contig: contigs[contig]?.name ?? '', start, end }))];
}
