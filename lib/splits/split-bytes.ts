import type { Bytes } from '../bytes.ts';
import { collect, skipping } from '../bytes.ts';
import { blockLength, readBlock, writeBlocks } from '../formats/bgzf/block.ts';
import type { PlaceRange } from '../formats/bgzf/place.ts';
import { inflated } from '../formats/bgzf/stream.ts';
import { gunzipped } from '../formats/compression.ts';
import { DamagedDataError } from '../formats/framing.ts';
import { KIB } from '../numbers.ts';
import type { Store, StoredFile } from '../storage/store.ts';
import type { Source } from './source.ts';

/** A stretch of a BGZF file as whole blocks. Only the two at its edges are inflated. */
export async function* blocksIn(store: Store, file: StoredFile, { from, to }: PlaceRange): AsyncGenerator<Buffer> {
  const blockAt = async (start: number): Promise<Buffer> => {
    const bytes = await collect(store.read(file, { start, end: Math.min(file.size, start + 64 * KIB) }));
    if (blockLength(bytes, 0) > bytes.length) throw new DamagedDataError('It ends in the middle of a BGZF block.');
    return bytes.subarray(0, blockLength(bytes, 0));
  };
  let start = from.block;
  if (from.within > 0) {
    const first = await blockAt(start);
    yield writeBlocks(readBlock(first).subarray(from.within, to.block === start ? to.within : undefined));
    if (to.block === start) return;
    start += first.length;
  }
  yield* store.read(file, { start, end: to.block });
  if (to.within > 0) yield writeBlocks(readBlock(await blockAt(to.block)).subarray(0, to.within));
}

/** A stretch's data, inflated. */
export function dataIn(store: Store, { file, compression }: Source, range: PlaceRange): Bytes {
  if (compression === 'bgzf') return inflated(blocksIn(store, file, range));
  if (compression === 'gzip') return skipping(range.from.within, gunzipped(store.read(file), file.location));
  return store.read(file, { start: range.from.block, end: range.to.block });
}
