import type { Bytes } from '../../bytes.ts';
import { inflated } from '../bgzf/stream.ts';

import type { Slice } from './landmarks.ts';
import { recordLength } from './record.ts';
import { type Records, wholeRecords } from './records.ts';

/** Exactly the records of a slice, given its bytes. */
export async function* readSlice(compressed: Bytes, slice: Slice): Records {
  let left = slice.records;
  if (left === 0) return;
  for await (const bytes of wholeRecords(inflated(compressed, slice.skip))) {
    let end = 0;
    for (; end < bytes.length && left > 0; left--) end += recordLength(bytes, end);
    yield bytes.subarray(0, end);
    if (left === 0) return;
  }
  throw new Error(`Bytes ${slice.start} to ${slice.end} of a BAM file lack ${left} of their records.`);
}
