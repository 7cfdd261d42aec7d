import * as z from 'zod';
import { Assembly } from '../assembly.ts';
import { Field } from '../fields.ts';

// A built database is a folder: this catalogue, and two files for each source that was put in. Those never change,
// and the catalogue is written last, so adding a source either happens whole or not at all.

export const CATALOGUE = 'shardseq-db.json';

export const Segment = z.object({
  source: z.object({ name: z.string(), size: z.number(), sha256: z.string(), addedAt: z.string() }),
  /** BGZF lines, as `writeEntry` makes them, sorted by contig and position. */
  file: z.string(),
  size: z.number(),
  /** Pairs of little-endian u64: the coordinate and the virtual offset of the first line of each block and contig. */
  index: z.string(),
  /** In the file's order, which is how its index numbers them. */
  contigs: z.array(z.string()),
  /** The names of those that its source has. */
  fields: z.array(z.string()),
  entries: z.number(),
  isLeftAligned: z.boolean(),
});
export type Segment = z.infer<typeof Segment>;

/** A stored format: add only optional fields. */
export const Catalogue = z.object({
  format: z.literal(1),
  assembly: Assembly,
  fields: z.array(Field),
  /** The oldest first. Their count is the database's version. */
  segments: z.array(Segment),
});
export type Catalogue = z.infer<typeof Catalogue>;
