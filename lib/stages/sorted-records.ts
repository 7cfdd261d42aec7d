import { LandmarkBuilder } from '../formats/bam/landmarks.ts';
import { contigOf, coordinateOf, Flag, flagOf, positionOf, recordLength, spanOf } from '../formats/bam/record.ts';
import type { Records } from '../formats/bam/records.ts';
import { type Counts, Tally } from '../formats/bam/tally.ts';
import type { IndexBuilder } from '../formats/index/builder.ts';
import type { Store, StoredFile } from '../storage/store.ts';
import { type WrittenBlocks, writeBlocksTo } from '../tools/bgzf-files.ts';
import type { Command } from '../tools/pipeline.ts';

export interface WrittenRecords extends WrittenBlocks {
  readonly landmarks: StoredFile;
  readonly counts: Counts;
}

/** Stores sorted records. On the way, each is counted, checked for order and, if there is an index, added to it. */
export async function writeSortedRecords(
  store: Store,
  location: string,
  records: Records,
  { bgzip, index }: { bgzip: Command; index?: IndexBuilder },
): Promise<WrittenRecords> {
  const tally = new Tally();
  const landmarks = new LandmarkBuilder();
  let [offset, previous] = [0, 0];
  const note = (bytes: Buffer): void => {
    for (let at = 0; at < bytes.length; ) {
      const [length, place] = [recordLength(bytes, at), coordinateOf(bytes, at)];
      if (place < previous) throw new Error(`The records for ${location} are out of order.`);
      previous = place;
      tally.add(bytes, at);
      landmarks.add(place, offset);
      index?.add({
        contig: contigOf(bytes, at),
        position: positionOf(bytes, at),
        span: spanOf(bytes, at),
        isMapped: (flagOf(bytes, at) & Flag.unmapped) === 0,
        length,
      });
      at += length;
      offset += length;
    }
  };
  async function* noted(): Records {
    for await (const bytes of records) {
      note(bytes);
      yield bytes;
    }
  }

  const { data, blocks } = await writeBlocksTo(store, location, noted(), bgzip);
  if (blocks.dataLength !== offset) throw new Error(`bgzip lost some of the records for ${location}.`);
  const table = await store.write(`${location}.landmarks`, [landmarks.finish(blocks).bytes]);
  return { data, blocks, landmarks: table, counts: tally.counts };
}
