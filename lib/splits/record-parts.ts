import { crc32 } from 'node:zlib';
import { coalesced, skipping, startingWith } from '../bytes.ts';
import { present } from '../errors.ts';
import { BamIndexer } from '../formats/bam/indexer.ts';
import { coordinateOf } from '../formats/bam/record.ts';
import type { Records } from '../formats/bam/records.ts';
import { watching } from '../formats/bam/records.ts';
import type { BlockMap } from '../formats/bgzf/block-map.ts';
import type { Container } from '../formats/cram/container.ts';
import { containersOf, SEVERAL_CONTIGS } from '../formats/cram/container.ts';
import type { CraiEntry } from '../formats/cram/crai.ts';
import { craiEntry, writeCrai } from '../formats/cram/crai.ts';
import { DEFINITION_BYTES, headerText } from '../formats/cram/header.ts';
import type { Contig } from '../formats/genome.ts';
import { CoordinateOrder } from '../formats/genome.ts';
import { writePartIndex } from '../formats/index/part-index.ts';
import { writeSbi } from '../formats/index/sbi.ts';
import { SamHeader } from '../formats/sam/header.ts';
import { sum } from '../numbers.ts';
import type { ChecksummedFile, Store, StoredFile } from '../storage/store.ts';
import { writeBlocksTo } from '../tools/bgzf-files.ts';
import { BgzfLevel, bgzip } from '../tools/compressors.ts';
import { pipeline } from '../tools/pipeline.ts';
import { toCram } from '../tools/samtools.ts';

// A part is a stretch of a file with neither header nor end marker, so that parts can be laid end to end.

export interface RecordsPart {
  readonly data: ChecksummedFile;
  /** Absent unless the records are in order. */
  readonly index?: StoredFile;
  readonly sbi?: StoredFile;
  readonly order: CoordinateOrder;
}

export interface BamPartOptions {
  readonly contigs: readonly Contig[];
  readonly threads: number;
  readonly wantsSbi: boolean;
}

/** Stores records as BAM, and indexes them in the same pass. */
export async function writeBamPart(
  store: Store,
  location: string,
  records: Records,
  { contigs, threads, wantsSbi }: BamPartOptions,
): Promise<RecordsPart & { blocks: BlockMap }> {
  const indexer = new BamIndexer(contigs);
  const indexed = watching(records, (bytes, at) => indexer.add(bytes, at));
  const { data, blocks } = await writeBlocksTo(store, location, indexed, bgzip(BgzfLevel.result, threads));
  const { binning, splitting } = indexer.finish(blocks);
  return {
    data,
    blocks,
    order: indexer.order,
    index: binning && (await store.write(`${location}.index`, [writePartIndex(binning)])),
    sbi: wantsSbi ? await store.write(`${location}.sbi`, [writeSbi(splitting)]) : undefined,
  };
}

export interface CramPartOptions {
  readonly header: SamHeader;
  /** A FASTA file on this machine. */
  readonly reference: string | undefined;
  readonly threads: number;
}

export interface CramPart extends RecordsPart {
  readonly containers: readonly Container[];
  /** With any checksums that samtools added. */
  readonly header: SamHeader;
}

/** Stores records as CRAM containers. They number read groups by their order in `header`, which the joined file must keep. */
export async function writeCramPart(
  store: Store,
  location: string,
  records: Records,
  { header, reference, threads }: CramPartOptions,
): Promise<CramPart> {
  const [order, isSorted] = [new CoordinateOrder(), header.order === 'coordinate'];
  const input = startingWith(
    header.withoutUrls().binary,
    coalesced(watching(records, (bytes, at) => order.add(coordinateOf(bytes, at)))),
  );
  const [containers, entries]: [Container[], CraiEntry[]] = [[], []];
  let [written, size, crc]: [SamHeader | undefined, number, number] = [undefined, 0, 0];
  async function* withRecords(): AsyncGenerator<Buffer> {
    for await (const [container, bytes] of containersOf(
      skipping(DEFINITION_BYTES, pipeline([toCram(reference, isSorted, threads)], { input })),
    )) {
      written ??= SamHeader.of(headerText(bytes, container));
      if (container.records === 0) continue;
      containers.push(container);
      entries.push(craiEntry(container, size));
      [size, crc] = [size + bytes.length, crc32(bytes, crc)];
      yield bytes;
    }
  }
  const stored = await store.write(location, withRecords());
  if (sum(containers.map(({ records }) => records)) !== order.records)
    throw new Error(`samtools lost some of the records for ${location}.`);
  const isIndexable =
    order.isSorted && containers.every(({ contig, slices }) => contig !== SEVERAL_CONTIGS && slices.length === 1);
  return {
    data: { ...stored, crc32: crc },
    order,
    containers,
    header: header.withChecksums(present<SamHeader>(written, 'the header of a part').contigs),
    index: isIndexable ? await store.write(`${location}.index`, [writeCrai(entries)]) : undefined,
  };
}
