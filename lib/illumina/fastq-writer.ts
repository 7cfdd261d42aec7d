import * as z from 'zod';
import { writeDecimal } from '../formats/decimal.ts';
import { BASE_OF_CALL, QUALITY_OF_CALL } from '../formats/illumina/base-calls.ts';
import { packedBases, writeBases, writeQualities } from '../formats/illumina/call-words.ts';
import type { Trimming } from '../formats/illumina/illumina-sheet.ts';
import type { ReadStructure } from '../formats/illumina/read-structure.ts';
import { trimmed } from './adapters.ts';
import type { Match } from './barcodes.ts';
import { BarcodeMatcher } from './barcodes.ts';
import type { LanePlan } from './lane-plan.ts';
import type { Sink, Sinks } from './sinks.ts';
import type { ClusterBatch } from './spool.ts';

export const SampleCounts = z.object({
  clusters: z.number(),
  /** Those whose indexes have no mismatch. */
  perfect: z.number(),
  /** These two are of what was written, so after trimming. */
  bases: z.number(),
  q30Bases: z.number(),
});
export type SampleCounts = z.infer<typeof SampleCounts>;

export interface FastqOptions {
  /** Instrument, run and flowcell. */
  readonly namePrefix: string;
  readonly trimming: Trimming;
  readonly writesIndexReads: boolean;
  readonly includeNonPf: boolean;
}

/** One read of every cluster, such as R1 or the second UMI. */
interface Read {
  readonly name: string;
  readonly number: number;
  /** Where it starts in a row. */
  readonly word: number;
  readonly length: number;
  readonly isIndex: boolean;
  readonly adapters: readonly Uint8Array[];
}

const [COLON, SPACE, PLUS, LINE_FEED, ZERO, NO, YES] = [0x3a, 0x20, 0x2b, 0x0a, 0x30, 0x4e, 0x59];
const Q30 = 33 + 30;

/** The kinds of file that each sample of a lane gets. */
export function readNamesOf({ reads, indexes }: ReadStructure, writesIndexReads: boolean): string[] {
  const indexNames = indexes.flatMap((cycles, nth) => (writesIndexReads && cycles.length > 0 ? `I${nth + 1}` : []));
  return [...reads.map((_, nth) => `R${nth + 1}`), ...indexNames];
}

/**
 * Turns clusters into FASTQ records, headed as bcl2fastq heads them, and deals them to their samples. It writes four
 * bytes at a time, so a write may run up to three bytes past its end, which the next one covers.
 */
export class FastqWriter {
  readonly counts = new Map<number, SampleCounts>();
  readonly matcher: BarcodeMatcher;
  readonly #options: FastqOptions;
  readonly #lane: number;
  readonly #indexes: readonly Read[];
  readonly #umis: readonly Read[];
  readonly #written: readonly Read[];
  readonly #sinks: Sinks;
  readonly #recent = Array<{ i7: number; i5: number; match: Match } | undefined>(1 << 14).fill(undefined);
  readonly #title = Buffer.alloc(4096);
  readonly #titleView = new DataView(this.#title.buffer);

  constructor({ files, structure, barcodes, mismatches }: LanePlan, options: FastqOptions, sinks: Sinks) {
    let end = 0;
    const read = (kind: string, { length }: readonly number[], nth: number, adapters: readonly string[] = []): Read => {
      const word = end;
      end += (length + 3) >> 2;
      return {
        name: `${kind}${nth + 1}`,
        number: nth + 1,
        word,
        length,
        isIndex: kind !== 'R',
        adapters: adapters.map((adapter) => Buffer.from(adapter)),
      };
    };
    // In the order of `readsIn`.
    const reads = structure.reads.map(({ cycles, isMate }, nth) =>
      read('R', cycles, nth, isMate ? options.trimming.adapters[Math.min(nth, 1)] : []),
    );
    this.#indexes = structure.indexes.map((cycles, nth) => read('I', cycles, nth));
    this.#umis = structure.umis.map((cycles, nth) => read('U', cycles, nth));
    const names = readNamesOf(structure, options.writesIndexReads);
    this.#written = [...reads, ...this.#indexes].filter(({ name }) => names.includes(name));
    this.matcher = new BarcodeMatcher(barcodes, mismatches);
    this.#options = options;
    this.#lane = files.lane;
    this.#sinks = sinks;
  }

  add({ tile, rows, rowWords, passed, positions }: ClusterBatch): void {
    const title = this.#title;
    const prefixEnd = title.write(`@${this.#options.namePrefix}:${this.#lane}:${tile}:`, 'latin1');
    for (let cluster = 0; cluster < passed.length; cluster++) {
      const hasPassed = (passed[cluster] ?? 0) & 1;
      if (!hasPassed && !this.#options.includeNonPf) continue;
      const row = (cluster * rowWords) | 0;
      let at = writeDecimal(title, prefixEnd, positions[2 * cluster] ?? 0);
      title[at++] = COLON;
      at = writeDecimal(title, at, positions[2 * cluster + 1] ?? 0);
      if (this.#umis.length > 0) {
        title[at++] = COLON;
        at = this.#writeJoined(at, this.#umis, rows, row);
      }
      title[at++] = SPACE;
      const numberAt = at++;
      title[at++] = COLON;
      title[at++] = hasPassed ? NO : YES;
      title[at++] = COLON;
      title[at++] = ZERO;
      title[at++] = COLON;
      const indexEnd = this.#writeJoined(at, this.#indexes, rows, row);
      const { sample, isPerfect } = this.#match(rows, row, at, indexEnd);
      at = indexEnd > at ? indexEnd : writeDecimal(title, at, sample);
      title[at++] = LINE_FEED;

      const counts = this.#countsOf(sample);
      counts.clusters++;
      if (isPerfect) counts.perfect++;
      for (let kind = 0; kind < this.#written.length; kind++) {
        const read = this.#written[kind] as Read;
        title[numberAt] = ZERO + read.number;
        this.#write(this.#sinks.of(sample, kind), at, read, rows, row + read.word, counts);
      }
    }
  }

  /** Making text of every cluster's indexes would cost as much as writing its reads, so recent ones are found by number. */
  #match(rows: Int32Array, row: number, from: number, to: number): Match {
    const first = this.#indexes[0];
    const second = this.#indexes[1];
    const i7 = first === undefined ? 0 : packedBases(rows, row + first.word, first.length);
    const i5 = second === undefined ? 0 : packedBases(rows, row + second.word, second.length);
    const slot = Math.imul(i7 ^ Math.imul(i5, 0x2c1b3c6d), 0x297a2d39) >>> 18;
    const recent = this.#recent[slot];
    if (recent?.i7 === i7 && recent.i5 === i5) {
      recent.match.count++;
      return recent.match;
    }
    const match = this.matcher.match(this.#title.toString('latin1', from, to));
    if (i7 >= 0 && i5 >= 0 && match.count > 1) this.#recent[slot] = { i7, i5, match };
    return match;
  }

  #countsOf(sample: number): SampleCounts {
    let counts = this.counts.get(sample);
    if (counts === undefined) {
      counts = { clusters: 0, perfect: 0, bases: 0, q30Bases: 0 };
      this.counts.set(sample, counts);
    }
    return counts;
  }

  /** The bases of some reads, with a + between them, and none after the last that has any. */
  #writeJoined(start: number, reads: readonly Read[], rows: Int32Array, row: number): number {
    let at = start;
    for (const { word, length, number } of reads) {
      if (number > 1 && length > 0) this.#title[at++] = PLUS;
      writeBases(this.#titleView, at, rows, row + word, length);
      at += length;
    }
    return at;
  }

  #write(sink: Sink, titleLength: number, read: Read, rows: Int32Array, word: number, counts: SampleCounts): void {
    const start = sink.room(titleLength + 2 * read.length + 8);
    const { bytes, view } = sink;
    const basesAt = start + titleLength;
    copyWords(this.#titleView, view, start, titleLength);
    writeBases(view, basesAt, rows, word, read.length);
    const cut =
      read.adapters.length > 0
        ? trimmed(bytes.subarray(basesAt, basesAt + read.length), read.adapters, this.#options.trimming)
        : undefined;
    const length = cut?.length ?? read.length;

    const qualitiesAt = basesAt + length + 3;
    bytes[qualitiesAt - 3] = LINE_FEED;
    bytes[qualitiesAt - 2] = PLUS;
    bytes[qualitiesAt - 1] = LINE_FEED;
    let good = writeQualities(view, qualitiesAt, rows, word, length);
    if (cut !== undefined) {
      bytes
        .fill(BASE_OF_CALL[0] ?? 0, basesAt + cut.maskedFrom, basesAt + length)
        .fill(QUALITY_OF_CALL[0] ?? 0, qualitiesAt + cut.maskedFrom, qualitiesAt + length);
      good = 0;
      for (let at = 0; at < length; at++) if ((bytes[qualitiesAt + at] ?? 0) >= Q30) good++;
    }
    bytes[qualitiesAt + length] = LINE_FEED;
    sink.filled = qualitiesAt + length + 1;
    if (read.isIndex) return;
    counts.bases += length;
    counts.q30Bases += good;
  }
}

function copyWords(source: DataView, target: DataView, start: number, length: number): void {
  for (let at = 0; at < length; at += 4) target.setInt32(start + at, source.getInt32(at, true), true);
}
