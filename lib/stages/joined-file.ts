import { crc32 } from 'node:zlib';
import pMap from 'p-map';
import { collect } from '../bytes.ts';
import { END_MARKER } from '../formats/bgzf/block.ts';
import { type Checksum, joinChecksums } from '../formats/crc32.ts';
import type { Contig } from '../formats/genome.ts';
import { type BinningIndex, depthFor } from '../formats/index/binning.ts';
import type { IndexFile } from '../formats/index/layouts.ts';
import { mergeIndexes, type PlacedIndex } from '../formats/index/merge.ts';
import { readPartIndex } from '../formats/index/part-index.ts';
import { LOOKUPS_IN_FLIGHT } from '../run/records.ts';
import type { ChecksummedFile, Store, StoredFile } from '../storage/store.ts';

export interface IndexedPart {
  readonly data: ChecksummedFile;
  readonly index: StoredFile;
}

export interface JoinRequest {
  readonly location: string;
  /** As BGZF blocks. */
  readonly header: Buffer;
  readonly parts: readonly IndexedPart[];
  readonly contigs: readonly Contig[];
  readonly writeIndex: (index: BinningIndex, contigs: readonly Contig[]) => IndexFile;
}

/** Where each part starts, once they follow the header. */
export function startsOf(header: Buffer, parts: readonly { size: number }[]): number[] {
  let end = header.length;
  return parts.map(({ size }) => {
    end += size;
    return end - size;
  });
}

/** Header, parts and end marker as one file, with its index and checksum. The parts themselves are never read. */
export async function joinWithIndex(
  store: Store,
  request: JoinRequest,
): Promise<{ file: ChecksummedFile; index: ChecksummedFile }> {
  const { location, header, parts, contigs, writeIndex } = request;
  const data = parts.map((part) => part.data);
  const starts = startsOf(header, data);
  const indexes = await pMap(parts, ({ index }) => collect(store.read(index)), { concurrency: LOOKUPS_IN_FLIGHT });
  function* placed(): Generator<PlacedIndex> {
    for (const [part, bytes] of indexes.entries()) yield { index: readPartIndex(bytes), start: starts[part] ?? 0 };
  }
  const { suffix, bytes } = writeIndex(mergeIndexes(placed(), depthFor(contigs)), contigs);

  // The index goes second: tools distrust one that is older than its file.
  const file = await store.concat(location, [header, ...data, END_MARKER]);
  const index = await store.write(`${location}${suffix}`, [bytes]);
  const whole = joinChecksums([checksumOf(header), ...data, checksumOf(END_MARKER)]);
  return { file: { ...file, crc32: whole.crc32 }, index: { ...index, crc32: crc32(bytes) } };
}

function checksumOf(bytes: Buffer): Checksum {
  return { crc32: crc32(bytes), size: bytes.length };
}
