import type { Bytes } from '../../bytes.ts';
import { skipping } from '../../bytes.ts';
import { wholeFrames } from '../framing.ts';
import { blockLength, readBlock } from './block.ts';

/** The blocks of a BGZF stream, one a buffer. */
export async function* blocksOf(compressed: Bytes): AsyncGenerator<Buffer> {
  for await (const blocks of wholeFrames(compressed, blockLength, 'BGZF block')) {
    for (let at = 0; at < blocks.length; ) {
      const block = blocks.subarray(at, at + blockLength(blocks, at));
      at += block.length;
      yield block;
    }
  }
}

/** The data of a BGZF stream, less its first `skip` bytes. */
export function inflated(compressed: Bytes, skip = 0): AsyncGenerator<Buffer> {
  async function* data(): AsyncGenerator<Buffer> {
    for await (const block of blocksOf(compressed)) yield readBlock(block);
  }
  return skipping(skip, data());
}
