import { crc32 } from 'node:zlib';
import pMap from 'p-map';
import { collect } from '../bytes.ts';
import { present } from '../errors.ts';
import { END_MARKER } from '../formats/bgzf/block.ts';
import { readCrai, writeCrai } from '../formats/cram/crai.ts';
import type { Checksum } from '../formats/crc32.ts';
import { joinChecksums } from '../formats/crc32.ts';
import type { Contig } from '../formats/genome.ts';
import type { BinningIndex } from '../formats/index/binning.ts';
import { depthFor } from '../formats/index/binning.ts';
import type { IndexFile } from '../formats/index/layouts.ts';
import { writeTabixIndex } from '../formats/index/layouts.ts';
import type { PlacedIndex } from '../formats/index/merge.ts';
import { mergeIndexes } from '../formats/index/merge.ts';
import { readPartIndex } from '../formats/index/part-index.ts';
import { joinSplittingIndexes, readSbi, writeSbi } from '../formats/index/sbi.ts';
import { writeChecksummed } from '../storage/small-files.ts';
import type { ChecksummedFile, Store, StoredFile } from '../storage/store.ts';

export interface IndexedPart {
  readonly data: ChecksummedFile;
  readonly index: StoredFile;
}

export interface JoinRequest {
  readonly location: string;
  /** As they will lie in the file. */
  readonly header: Buffer;
  readonly end: Buffer;
  readonly parts: readonly ChecksummedFile[];
  readonly indexes: readonly IndexFile[];
}

const READS_IN_FLIGHT = 32;

/** Where each part starts, once they follow the header. */
export function startsOf(header: Buffer, parts: readonly { size: number }[]): number[] {
  let end = header.length;
  return parts.map(({ size }) => {
    end += size;
    return end - size;
  });
}

/** Header, parts and end as one file, with its indexes and checksum. The parts themselves are never read. */
export async function joinFile(
  store: Store,
  { location, header, end, parts, indexes }: JoinRequest,
): Promise<{ file: ChecksummedFile; indexes: ChecksummedFile[] }> {
  // The indexes go second: tools distrust one that is older than its file.
  const file = await store.concat(location, [header, ...parts, end]);
  const stored = await Promise.all(
    indexes.map(({ suffix, bytes }) => writeChecksummed(store, location + suffix, [bytes])),
  );
  const checksumOf = (bytes: Buffer): Checksum => ({ crc32: crc32(bytes), size: bytes.length });
  return {
    file: { ...file, crc32: joinChecksums([checksumOf(header), ...parts, checksumOf(end)]).crc32 },
    indexes: stored,
  };
}

function readAll(store: Store, files: readonly StoredFile[]): Promise<Buffer[]> {
  return pMap(files, (file) => collect(store.read(file)), { concurrency: READS_IN_FLIGHT });
}

/** `renumber` is for parts that each numbered their own contigs. */
export async function joinedIndex(
  store: Store,
  header: Buffer,
  parts: readonly IndexedPart[],
  depth: number,
  renumber = (contig: number, _part: number): number => contig,
): Promise<BinningIndex> {
  const starts = startsOf(
    header,
    parts.map(({ data }) => data),
  );
  const stored = await readAll(
    store,
    parts.map(({ index }) => index),
  );
  function* placed(): Generator<PlacedIndex> {
    for (const [part, bytes] of stored.entries()) {
      const index = readPartIndex(bytes);
      const contigs = new Map([...index.contigs].map(([id, contig]) => [renumber(id, part), contig]));
      yield { index: { ...index, contigs }, start: starts[part] ?? 0 };
    }
  }
  return mergeIndexes(placed(), depth);
}

export async function joinedCrai(store: Store, header: Buffer, parts: readonly IndexedPart[]): Promise<IndexFile> {
  const starts = startsOf(
    header,
    parts.map(({ data }) => data),
  );
  const stored = await readAll(
    store,
    parts.map(({ index }) => index),
  );
  const entries = stored.flatMap((bytes, part) =>
    readCrai(bytes).map((entry) => ({ ...entry, container: entry.container + (starts[part] ?? 0) })),
  );
  return { suffix: '.crai', bytes: writeCrai(entries) };
}

export async function joinedSbi(
  store: Store,
  header: Buffer,
  parts: readonly { sbi?: StoredFile }[],
): Promise<IndexFile> {
  const stored = await readAll(
    store,
    parts.map(({ sbi }) => present(sbi, "a part's splitting index")),
  );
  return { suffix: '.sbi', bytes: writeSbi(joinSplittingIndexes(stored.map(readSbi), header.length)) };
}

export interface TableRequest {
  readonly location: string;
  /** As BGZF blocks. */
  readonly header: Buffer;
  readonly parts: readonly IndexedPart[];
  readonly contigs: readonly Contig[];
  /** @default those of VCF */
  readonly columns?: readonly number[];
}

/** Joins sorted parts of a VCF, or of another table that tabix can read. */
export async function joinTable(
  store: Store,
  { location, header, parts, contigs, columns }: TableRequest,
): Promise<{ file: ChecksummedFile; index: ChecksummedFile }> {
  const index = writeTabixIndex(await joinedIndex(store, header, parts, depthFor(contigs)), contigs, false, columns);
  const { file, indexes } = await joinFile(store, {
    location,
    header,
    end: END_MARKER,
    parts: parts.map(({ data }) => data),
    indexes: [index],
  });
  return { file, index: present(indexes[0], 'the index') };
}
