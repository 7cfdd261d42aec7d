import * as z from 'zod';
import { depthFor } from '../formats/index/binning.ts';
import type { VcfHeader } from '../formats/vcf/header.ts';
import { ChecksummedFile, StoredFile } from '../storage/store.ts';
import type { Source } from './source.ts';

export const FILE_FORMATS = ['bam', 'cram', 'sam', 'sam.gz', 'vcf', 'vcf.gz'] as const;
export type FileFormat = (typeof FILE_FORMATS)[number];

/** One split, written out and ready to be joined. Users store these: add only optional fields. */
export const Part = z.object({
  format: z.literal(1),
  fileFormat: z.enum(FILE_FORMATS),
  records: z.number(),
  data: ChecksummedFile,
  /** As text. */
  header: StoredFile,
  /** Equal for parts that can share a header. */
  headerDigest: z.string(),
  sbi: StoredFile.optional(),
  /** The coordinates of its first and last read. */
  ends: z.tuple([z.number(), z.number()]).optional(),
  /** Absent unless the format has an index, and the records are in order. */
  sorted: z
    .object({
      index: StoredFile,
      first: z.number(),
      last: z.number(),
      /** A VCF need not declare its contigs, so each part numbers its own. */
      contigs: z.array(z.string()).optional(),
    })
    .optional(),
});
export type Part = z.infer<typeof Part>;

export function formatByName(location: string): FileFormat | undefined {
  const name = location.toLowerCase().replace(/\.(bgz|bgzf\.gz)$/, '.gz');
  return FILE_FORMATS.find((format) => name.endsWith(`.${format}`));
}

export function formatOf({ kind, compression }: Source): FileFormat {
  return kind === 'bam' || kind === 'cram' || compression === 'none' ? kind : `${kind}.gz`;
}

/** All the parts of a VCF must bin alike, so this follows from the header alone. */
export function vcfDepth(header: VcfHeader): number {
  return depthFor(header.contigs.map(({ name, length = 0 }) => ({ name, length })));
}
