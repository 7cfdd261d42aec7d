import { crc32 } from 'node:zlib';
import type { Bytes } from '../../bytes.ts';
import { firstIndex } from '../../numbers.ts';
import type { Checksum } from '../crc32.ts';
import { dataLength } from './block.ts';
import { blocksOf } from './stream.ts';

/** Where a byte of data lies in the compressed file. */
export interface BlockPlace {
  readonly blockStart: number;
  readonly blockEnd: number;
  readonly within: number;
}

/**
 * Watches BGZF go by and then tells where any byte of its data landed. With it, an index is built in plain
 * offsets while another process compresses, and nothing is inflated again.
 */
export class BlockMap {
  readonly #blockStarts: number[] = [0];
  readonly #dataStarts: number[] = [0];
  #crc32 = 0;

  /** Passes the blocks on, less the empty ones: a part must not hold an end marker. */
  async *watch(compressed: Bytes): AsyncGenerator<Buffer> {
    let blockEnd = 0;
    let dataEnd = 0;
    for await (const block of blocksOf(compressed)) {
      if (dataLength(block) === 0) continue;
      blockEnd += block.length;
      dataEnd += dataLength(block);
      this.#blockStarts.push(blockEnd);
      this.#dataStarts.push(dataEnd);
      this.#crc32 = crc32(block, this.#crc32);
      yield block;
    }
  }

  get checksum(): Checksum {
    return { crc32: this.#crc32, size: this.#blockStarts.at(-1) ?? 0 };
  }

  get dataLength(): number {
    return this.#dataStarts.at(-1) ?? 0;
  }

  /** The end of the data lies at the start of whatever block comes next. */
  place(dataOffset: number): BlockPlace {
    const block = firstIndex(this.#dataStarts.length, (index) => (this.#dataStarts[index] ?? 0) > dataOffset) - 1;
    const blockStart = this.#blockStarts[block] ?? 0;
    return {
      blockStart,
      blockEnd: this.#blockStarts[block + 1] ?? blockStart,
      within: dataOffset - (this.#dataStarts[block] ?? 0),
    };
  }

  /** A bigint, because a double cannot hold the virtual offsets of a file over 128 GiB. */
  virtualOffset(dataOffset: number): bigint {
    const { blockStart, within } = this.place(dataOffset);
    return (BigInt(blockStart) << 16n) | BigInt(within);
  }
}
