import type { FastqBatch } from './batch.ts';
import { recordError } from './reader.ts';

const OFFSET_DIFFERENCE = 64 - 33;
const code = (character: string): number => character.charCodeAt(0);

/**
 * Read as Phred+33, these would be reads with no base under Q26 and a best base of Q63 to Q73. Short-read
 * instruments stop near Q55, and HiFi or consensus reads go on past Q73, so no real Phred+33 looks like this.
 */
export function looksLikePhred64(batch: FastqBatch): boolean {
  let [lowest, highest] = [0xff, 0];
  for (let record = 0; record < batch.count; record++) {
    for (const quality of batch.qualities(record)) {
      lowest = Math.min(lowest, quality);
      highest = Math.max(highest, quality);
    }
  }
  return lowest >= code(';') && highest >= code('`') && highest <= code('j');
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
