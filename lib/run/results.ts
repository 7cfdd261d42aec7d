import * as z from 'zod';
import { Comparison } from '../analysis/consensus/comparison.ts';
import { Purity } from '../analysis/copy-number/purity.ts';
import { QualityFigures } from '../analysis/metrics/quality.ts';
import { Identity } from '../analysis/somatic/identity.ts';
import { NotableVariant } from '../annotation/notable.ts';
import { Summary } from '../annotation/summary.ts';
import { Slice } from '../formats/bam/landmarks.ts';
import { Counts } from '../formats/bam/tally.ts';
import { Contig, Region } from '../formats/genome.ts';
import { SampleCounts } from '../illumina/fastq-writer.ts';
import { I5Orientation } from '../illumina/orientation.ts';
import { Split } from '../splits/split.ts';
import { ChecksummedFile, StoredFile } from '../storage/store.ts';
import type { Stage } from './stage.ts';

// What a finished task of each stage leaves in its record. These are stored formats: add only optional fields.

const Shard = z.object({
  files: z.array(StoredFile),
  reads: z.number(),
  bases: z.number(),
  emptyReads: z.number(),
  /** Where a lane has several. */
  readGroup: z.string().optional(),
  /** For alignments that are kept: a stretch of the lane's file. It has no `files` to delete, and its size is a guess. */
  split: Split.pick({ from: true, to: true, recordsBeforeCut: true }).optional(),
});
export type Shard = z.infer<typeof Shard>;

/** Sorted BAM records with no header and no end marker. */
const SortedRecords = z.object({ data: ChecksummedFile, landmarks: StoredFile, counts: Counts });

/** The stretch that one start of a caller is responsible for, and the bytes of the BAM that it needs. */
const CallWindow = z.object({ region: Region, slice: Slice });
export type CallWindow = z.infer<typeof CallWindow>;

export const CappedLocus = z.object({ contig: z.string(), start: z.number(), end: z.number(), depth: z.number() });
export type CappedLocus = z.infer<typeof CappedLocus>;

const VariantCounts = z.object({ records: z.number(), passing: z.number() });

/** For each database, the contigs on which it must not be used. */
const Checked = z.object({ skipped: z.array(z.array(z.string())), warnings: z.array(z.string()) });

const Annotation = z.object({ summary: Summary, warnings: z.array(z.string()) });

export const RESULTS = {
  reference: z.object({ digest: z.string(), contigs: z.array(Contig), fasta: StoredFile }),
  index: z.object({ files: z.array(StoredFile), isUsers: z.boolean() }),
  genes: z.object({ file: StoredFile, warnings: z.array(z.string()) }),
  check: Checked,
  shard: z.object({
    layout: z.enum(['single', 'interleaved', 'paired', 'aligned']),
    warnings: z.array(z.string()).optional(),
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
  sort: SortedRecords.extend({
    index: StoredFile,
    sbi: StoredFile.optional(),
    /** With the key that they were gathered for, which the part's own does not cover. */
    metrics: z.object({ key: z.string(), file: StoredFile }).optional(),
  }),
  join: z.object({
    /** Or CRAM. */
    bam: ChecksummedFile,
    index: ChecksummedFile,
    sbi: ChecksummedFile.optional(),
    counts: Counts,
    windows: z.array(CallWindow),
  }),
  call: z.object({
    header: StoredFile,
    data: ChecksummedFile,
    index: StoredFile,
    counts: VariantCounts,
    capped: z.array(CappedLocus),
    annotation: Annotation.optional(),
    notable: StoredFile.optional(),
    /** For a tumour. */
    pair: z.object({ identity: Identity, evidence: StoredFile }).optional(),
  }),
  vcf: z.object({
    notable: z.array(NotableVariant).optional(),
    /** Absent for a tumour that gets copy number alone. */
    vcf: ChecksummedFile.optional(),
    index: ChecksummedFile.optional(),
    pair: z
      .object({
        identity: Identity,
        purity: Purity.optional(),
        files: z.array(ChecksummedFile),
        warnings: z.array(z.string()),
      })
      .optional(),
    counts: VariantCounts,
    capped: z.array(CappedLocus),
    annotation: Annotation.optional(),
  }),
  measure: z.object({ metrics: StoredFile }),
  metrics: z.object({ figures: QualityFigures, files: z.array(ChecksummedFile) }),
  vote: z.object({ data: ChecksummedFile, index: StoredFile, sequence: StoredFile, differences: StoredFile }),
  consensus: z.object({ files: z.array(ChecksummedFile), comparison: Comparison }),
  sv: z.object({
    vcf: ChecksummedFile,
    index: ChecksummedFile,
    counts: VariantCounts,
    warnings: z.array(z.string()),
    wasSkipped: z.boolean().optional(),
  }),
  report: z.object({ runJson: StoredFile, details: StoredFile.optional() }),
  split: Checked.extend({
    header: StoredFile,
    contigs: z.array(Contig),
    pieces: z.array(z.object({ file: StoredFile, records: z.number() })),
  }),
  annotate: z.object({
    /** Only the first piece has one. */
    header: StoredFile.optional(),
    data: ChecksummedFile,
    index: StoredFile,
    missing: StoredFile.optional(),
    table: StoredFile.optional(),
    summary: Summary,
  }),
  publish: Annotation.extend({ files: z.array(ChecksummedFile), others: z.array(StoredFile) }),
  barcodes: z.object({ i5: I5Orientation.optional(), warnings: z.array(z.string()) }),
  demux: z.object({
    clusters: z.number(),
    filtered: z.number(),
    /** Those that have reads, each with a piece for every kind of read. */
    samples: z.array(SampleCounts.extend({ sample: z.number(), files: z.array(ChecksummedFile) })),
    unknown: z.record(z.string(), z.number()),
    warnings: z.array(z.string()),
  }),
  gather: z.object({ files: z.array(ChecksummedFile) }),
  deliver: z.object({ statistics: StoredFile, sheet: StoredFile, samples: z.array(z.string()) }),
} satisfies Record<Stage, z.ZodType>;

export type ResultOf<S extends Stage> = z.infer<(typeof RESULTS)[S]>;
export type Reference = ResultOf<'reference'>;

/** Every stored file that a result names, at any depth. */
export function filesIn(result: unknown): StoredFile[] {
  if (typeof result !== 'object' || result === null) return [];
  if ('location' in result && 'version' in result) return [result as StoredFile];
  return Object.values(result).flatMap(filesIn);
}
