import type { Bytes } from '../../bytes.ts';
import { inflated } from '../bgzf/stream.ts';
import { wholeFrames } from '../framing.ts';
import type { Contig, Region } from '../genome.ts';
import { readHeader } from './header.ts';
import { coordinateOf, recordLength } from './record.ts';

/** A stream of BAM records. Each buffer holds one or more whole records, and nothing else. */
export type Records = AsyncIterable<Buffer>;

export function wholeRecords(data: Bytes): Records {
  return wholeFrames(data, recordLength, 'BAM record');
}

/** The records of a whole BAM stream, which must be aligned to exactly these contigs, in this order. */
export function readBam(compressed: Bytes, contigs: readonly Contig[]): Records {
  return wholeRecords(afterHeader(inflated(compressed), contigs));
}

async function* afterHeader(data: Bytes, expected: readonly Contig[]): AsyncGenerator<Buffer> {
  let start: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of data) {
    if (start === undefined) {
      yield chunk;
      continue;
    }
    start = Buffer.concat([start, chunk]);
    const header = readHeader(start);
    if (header === undefined) continue;
    if (!areSame(header.contigs, expected)) throw new Error("The alignments' contigs are not those of the reference.");
    yield start.subarray(header.length);
    start = undefined;
  }
  if (start !== undefined) throw new Error('The data ends in the middle of a BAM header.');
}

function areSame(a: readonly Contig[], b: readonly Contig[]): boolean {
  return a.length === b.length && a.every(({ name, length }, i) => name === b[i]?.name && length === b[i]?.length);
}

export async function* keeping(records: Records, keep: (bytes: Buffer, at: number) => boolean): Records {
  for await (const bytes of records) {
    const kept: Buffer[] = [];
    let start = 0;
    for (let at = 0; at < bytes.length; ) {
      const next = at + recordLength(bytes, at);
      if (!keep(bytes, at)) {
        if (at > start) kept.push(bytes.subarray(start, at));
        start = next;
      }
      at = next;
    }
    if (start < bytes.length) kept.push(bytes.subarray(start));
    if (kept.length > 0) yield start === 0 ? bytes : Buffer.concat(kept);
  }
}

/** Every record starts in exactly one of a row of regions, so none is lost or doubled at an edge. */
export function startingIn({ from, to }: Region, records: Records): Records {
  return keeping(records, (bytes, at) => {
    const place = coordinateOf(bytes, at);
    return place >= from && place < to;
  });
}
