import type { NonEmpty } from '../../collections.ts';
import { sum } from '../../numbers.ts';
import { COMPLEMENT } from '../dna.ts';
import type { FastqBatch } from '../fastq/batch.ts';
import { BatchBuilder } from '../fastq/batch.ts';
import { baseAt, qualityAt } from './bases.ts';
import {
  cigarEnd,
  Flag,
  flagOf,
  NOT_PRIMARY,
  nameBytes,
  qualitiesStart,
  recordLength,
  sequenceLength,
} from './record.ts';
import type { Records } from './records.ts';

const [AS_REFERENCE, UNKNOWN] = ['='.charCodeAt(0), 'N'.charCodeAt(0)];
const PHRED_OFFSET = 33;
const HIGHEST_QUALITY = 93;

/** Primary records as the FASTQ that they were made from: those of the reverse strand are turned back. */
export function toFastq(records: readonly Buffer[]): FastqBatch {
  const builder = new BatchBuilder();
  const text = Buffer.allocUnsafe(
    sum(records.map((record) => nameBytes(record, 0).length + 2 * sequenceLength(record, 0) + 6)),
  );
  let at = 0;
  for (const record of records) {
    const [length, sequence, qualities] = [sequenceLength(record, 0), cigarEnd(record, 0), qualitiesStart(record, 0)];
    const isReverse = (flagOf(record, 0) & Flag.reverse) !== 0;
    text[at++] = 0x40;
    const nameEnd = at + nameBytes(record, 0).copy(text, at);
    text[nameEnd] = 0x0a;
    const [basesAt, qualitiesAt] = [nameEnd + 1, nameEnd + length + 4];
    for (let nth = 0; nth < length; nth++) {
      const from = isReverse ? length - 1 - nth : nth;
      const base = baseAt(record, sequence, from);
      text[basesAt + nth] = base === AS_REFERENCE ? UNKNOWN : isReverse ? (COMPLEMENT[base] ?? 0) : base;
      text[qualitiesAt + nth] = PHRED_OFFSET + Math.min(HIGHEST_QUALITY, qualityAt(record, qualities, from));
    }
    text.write('\n+\n', basesAt + length, 'latin1');
    at = qualitiesAt + length + 1;
    text[at - 1] = 0x0a;
    builder.add(nameEnd, length, at);
  }
  return builder.finish(text);
}

/** The primary records of each name, a batch at a time, from a stream in which they lie side by side. */
export async function* templatesOf(records: Records): AsyncGenerator<NonEmpty<Buffer>[]> {
  let open: NonEmpty<Buffer> | undefined;
  for await (const bytes of records) {
    const closed: NonEmpty<Buffer>[] = [];
    for (let at = 0; at < bytes.length; at += recordLength(bytes, at)) {
      if (flagOf(bytes, at) & NOT_PRIMARY) continue;
      const record = bytes.subarray(at, at + recordLength(bytes, at));
      if (open !== undefined && nameBytes(open[0], 0).equals(nameBytes(record, 0))) open.push(record);
      else {
        if (open !== undefined) closed.push(open);
        open = [record];
      }
    }
    yield closed;
  }
  if (open !== undefined) yield [open];
}
