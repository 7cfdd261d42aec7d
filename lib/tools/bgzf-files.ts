import { type Bytes, coalesced } from '../bytes.ts';
import { BlockMap } from '../formats/bgzf/block-map.ts';
import type { ChecksummedFile, Store } from '../storage/store.ts';
import { type Command, pipeline } from './pipeline.ts';

export interface WrittenBlocks {
  readonly data: ChecksummedFile;
  readonly blocks: BlockMap;
}

/** Stores bytes as BGZF with no end marker, ready to be joined with others. */
export async function writeBlocksTo(
  store: Store,
  location: string,
  input: Bytes,
  bgzip: Command,
): Promise<WrittenBlocks> {
  const blocks = new BlockMap();
  const stored = await store.write(location, coalesced(blocks.watch(pipeline([bgzip], { input: coalesced(input) }))));
  return { data: { ...stored, crc32: blocks.checksum.crc32 }, blocks };
}
