import { ByteWriter } from '../../formats/byte-writer.ts';
import { coordinate } from '../../formats/genome.ts';
import { linesToBytes } from '../../formats/lines.ts';
import { within } from '../../storage/location.ts';
import type { Store } from '../../storage/store.ts';
import { writeBlocksTo } from '../../tools/bgzf-files.ts';
import { BgzfLevel, bgzip } from '../../tools/compressors.ts';
import type { Segment } from './catalogue.ts';

/** What bgzip puts in a block. With a row for each, a look-up inflates one block, and seldom two. */
const BLOCK_DATA_BYTES = 0xff00;

/** Stores sorted entries with their index, under a name that is new to the folder. */
export async function writeSegment(
  store: Store,
  folder: string,
  name: string,
  sorted: AsyncIterable<readonly string[]>,
  threads: number,
): Promise<Omit<Segment, 'source' | 'fields' | 'isLeftAligned'>> {
  const contigs: string[] = [];
  const rows: { place: number; offset: number }[] = [];
  let [entries, offset, nextRowAt, prefix] = [0, 0, 0, '\n'];
  async function* text(): AsyncGenerator<Buffer> {
    for await (const lines of sorted) {
      for (const line of lines) {
        if (offset >= nextRowAt || !line.startsWith(prefix)) {
          const [contig = '', position] = line.split('\t', 2);
          if (contig !== contigs.at(-1)) contigs.push(contig);
          rows.push({ place: coordinate(contigs.length - 1, Number(position)), offset });
          [prefix, nextRowAt] = [`${contig}\t`, (Math.floor(offset / BLOCK_DATA_BYTES) + 1) * BLOCK_DATA_BYTES];
        }
        offset += line.length + 1;
      }
      entries += lines.length;
      yield linesToBytes(lines);
    }
  }

  const [file, index] = [`${name}.bgz`, `${name}.index`];
  const { data, blocks } = await writeBlocksTo(store, within(folder, file), text(), bgzip(BgzfLevel.result, threads));
  const table = new ByteWriter();
  for (const row of rows) table.u64(row.place).u64(blocks.virtualOffset(row.offset));
  await store.write(within(folder, index), [table.finish()]);
  return { file, size: data.size, index, contigs, entries };
}
