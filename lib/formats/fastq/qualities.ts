import { InputError } from '../../errors.ts';
import { grouped } from '../../numbers.ts';
import type { FastqBatch } from './batch.ts';
import { recordError } from './reader.ts';

const OFFSET_DIFFERENCE = 64 - 33;
const code = (character: string): number => character.charCodeAt(0);

/**
 * Read as Phred+33, these would be reads with no base under Q26 and a best base of Q63 to Q73. Short-read
 * instruments stop near Q55, and HiFi or consensus reads go on past Q73, so no real Phred+33 looks like this.
 */
function looksLikePhred64(lowest: number, highest: number): boolean {
  return lowest >= code(';') && highest >= code('`') && highest <= code('j');
}

/** Judges after `earlyRecords`, and again at the end: an old lane can start with thousands of reads of Q2 alone. */
export async function* refusingPhred64(
  batches: AsyncIterable<FastqBatch>,
  file: string,
  earlyRecords: number,
): AsyncGenerator<FastqBatch> {
  let [lowest, highest, records] = [0xff, 0, 0];
  const judge = (): void => {
    if (!looksLikePhred64(lowest, highest)) return;
    const problem = 'the qualities are Phred+64, as Illumina wrote them until 2011.\nAdd --phred64 to convert them.';
    throw new InputError(`${file}, records 1 to ${grouped(records)}: ${problem}`);
  };
  for await (const batch of batches) {
    for (let record = 0; record < batch.count && lowest >= code(';'); record++) {
      for (const quality of batch.qualities(record)) {
        lowest = Math.min(lowest, quality);
        highest = Math.max(highest, quality);
      }
      if (++records === earlyRecords) judge();
    }
    yield batch;
  }
  judge();
}

export async function* fromPhred64(batches: AsyncIterable<FastqBatch>, file: string): AsyncGenerator<FastqBatch> {
  let records = 0;
  for await (const batch of batches) {
    for (let record = 0; record < batch.count; record++) {
      records++;
      const qualities = batch.qualities(record);
      for (let base = 0; base < qualities.length; base++) {
        const quality = qualities[base] ?? 0;
        if (quality < code('@')) throw recordError(file, records, notPhred64(quality));
        qualities[base] = quality - OFFSET_DIFFERENCE;
      }
    }
    yield batch;
  }
}

function notPhred64(quality: number): string {
  return `the quality "${String.fromCharCode(quality)}" cannot be Phred+64.\nRun this file without --phred64.`;
}
