import * as z from 'zod';
import { Slice } from '../formats/bam/landmarks.ts';
import { Counts } from '../formats/bam/tally.ts';
import { Contig, Region } from '../formats/genome.ts';
import { StoredFile } from '../storage/store.ts';
import type { Stage } from './stage.ts';

// What a finished task of each stage leaves in its record. These are stored formats: add only optional fields.

const ChecksummedFile = StoredFile.extend({ crc32: z.number() });
export type ChecksummedFile = z.infer<typeof ChecksummedFile>;

const Shard = z.object({ files: z.array(StoredFile), reads: z.number(), bases: z.number(), emptyReads: z.number() });
export type Shard = z.infer<typeof Shard>;

/** Sorted BAM records with no header and no end marker. */
const SortedRecords = z.object({ data: ChecksummedFile, landmarks: StoredFile, counts: Counts });

/** The stretch that one start of a caller is responsible for, and the bytes of the BAM that it needs. */
const CallWindow = z.object({ region: Region, slice: Slice });
export type CallWindow = z.infer<typeof CallWindow>;

export const CappedLocus = z.object({ contig: z.string(), start: z.number(), end: z.number(), depth: z.number() });
export type CappedLocus = z.infer<typeof CappedLocus>;

const VariantCounts = z.object({ records: z.number(), passing: z.number() });

export const RESULTS = {
  reference: z.object({ digest: z.string(), contigs: z.array(Contig), fasta: StoredFile }),
  index: z.object({ files: z.array(StoredFile), isUsers: z.boolean() }),
  check: z.object({ warnings: z.array(z.string()) }),
  shard: z.object({
    layout: z.enum(['single', 'interleaved', 'paired']),
    firstName: z.string(),
    platformUnit: z.string().optional(),
    shards: z.array(Shard),
  }),
  align: SortedRecords,
  merge: z.object({
    bam: StoredFile,
    /** The runs' tables, end to end. */
    landmarks: StoredFile,
    runs: z.array(z.object({ readGroup: z.string(), start: z.number(), landmarkBytes: z.number() })),
    quantiles: z.array(z.number()),
    counts: Counts,
    unplaced: z.number(),
  }),
  sort: SortedRecords.extend({ index: StoredFile }),
  join: z.object({ bam: ChecksummedFile, index: ChecksummedFile, counts: Counts, windows: z.array(CallWindow) }),
  call: z.object({
    header: StoredFile,
    data: ChecksummedFile,
    index: StoredFile,
    counts: VariantCounts,
    capped: z.array(CappedLocus),
  }),
  vcf: z.object({ vcf: ChecksummedFile, index: ChecksummedFile, counts: VariantCounts, capped: z.array(CappedLocus) }),
  report: z.object({ runJson: StoredFile }),
} satisfies Record<Stage, z.ZodType>;

export type ResultOf<S extends Stage> = z.infer<(typeof RESULTS)[S]>;
export type Reference = ResultOf<'reference'>;

/** Every stored file that a result names, at any depth. */
export function filesIn(result: unknown): StoredFile[] {
  if (typeof result !== 'object' || result === null) return [];
  if ('location' in result && 'version' in result) return [result as StoredFile];
  return Object.values(result).flatMap(filesIn);
}
