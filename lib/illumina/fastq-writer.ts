import { z } from 'zod';
import { BASE_OF_CALL, QUALITY_OF_CALL } from '../formats/illumina/base-calls.ts';
import type { Trimming } from '../formats/illumina/illumina-sheet.ts';
import type { ReadStructure } from '../formats/illumina/read-structure.ts';
import { trimRead } from './adapters.ts';
import { BarcodeMatcher } from './barcodes.ts';
import type { LanePlan } from './lane-plan.ts';
import type { Sink, Sinks } from './sinks.ts';

export const SampleCounts = z.object({
  clusters: z.number(),
  /** Those whose indexes have no mismatch. */
  perfect: z.number(),
  /** These two are of what was written, so after trimming. */
  bases: z.number(),
  q30Bases: z.number(),
});
export type SampleCounts = z.infer<typeof SampleCounts>;

/** Some clusters of a tile. Cycle number n of `cyclesIn` starts at n × `stride` in `calls`. */
export interface ClusterBatch {
  readonly tile: number;
  readonly calls: Uint8Array;
  readonly stride: number;
  readonly passed: Uint8Array;
  readonly positions: Int32Array;
}

export interface FastqOptions {
  /** Instrument, run and flowcell. */
  readonly namePrefix: string;
  readonly trimming: Trimming;
  readonly writesIndexReads: boolean;
}

/** One kind of file, such as R1. */
interface Read {
  readonly name: string;
  readonly number: number;
  /** Of its first cycle, among `cyclesIn`. */
  readonly first: number;
  readonly isIndex: boolean;
  readonly adapters: readonly Uint8Array[];
  readonly bases: Buffer;
  readonly qualities: Buffer;
}

const [COLON, SPACE, PLUS, LINE_FEED, ZERO] = [0x3a, 0x20, 0x2b, 0x0a, 0x30];
const Q30 = 33 + 30;

/** The kinds of file that each sample of a lane gets. */
export function readNamesOf({ reads, indexes }: ReadStructure, writesIndexReads: boolean): string[] {
  const indexNames = indexes.flatMap((cycles, nth) => (writesIndexReads && cycles.length > 0 ? `I${nth + 1}` : []));
  return [...reads.map((_, nth) => `R${nth + 1}`), ...indexNames];
}

/** Turns clusters into FASTQ records, headed as bcl2fastq heads them, and deals them to their samples. */
export class FastqWriter {
  readonly counts = new Map<number, SampleCounts>();
  readonly matcher: BarcodeMatcher;
  readonly #options: FastqOptions;
  readonly #lane: number;
  readonly #reads: readonly Read[];
  readonly #indexes: readonly Read[];
  readonly #umis: readonly Read[];
  readonly #written: readonly Read[];
  readonly #sinks: Sinks;
  readonly #title = Buffer.alloc(4096);

  constructor({ files, structure, barcodes, mismatches }: LanePlan, options: FastqOptions, sinks: Sinks) {
    let end = 0;
    const read = (kind: string, { length }: readonly number[], nth: number, adapters: readonly string[] = []): Read => {
      end += length;
      const [bases, qualities] = [Buffer.alloc(length), Buffer.alloc(length)];
      return {
        name: `${kind}${nth + 1}`,
        number: nth + 1,
        first: end - length,
        isIndex: kind !== 'R',
        bases,
        qualities,
        adapters: adapters.map((adapter) => Buffer.from(adapter)),
      };
    };
    this.#reads = structure.reads.map(({ cycles, isMate }, nth) =>
      read('R', cycles, nth, isMate ? options.trimming.adapters[Math.min(nth, 1)] : []),
    );
    this.#indexes = structure.indexes.map((cycles, nth) => read('I', cycles, nth));
    this.#umis = structure.umis.map((cycles, nth) => read('U', cycles, nth));
    const names = readNamesOf(structure, options.writesIndexReads);
    this.#written = [...this.#reads, ...this.#indexes].filter(({ name }) => names.includes(name));
    this.matcher = new BarcodeMatcher(barcodes, mismatches);
    this.#options = options;
    this.#lane = files.lane;
    this.#sinks = sinks;
  }

  add(batch: ClusterBatch): void {
    const title = this.#title;
    const all = [...this.#reads, ...this.#indexes, ...this.#umis];
    const prefixEnd = title.write(`@${this.#options.namePrefix}:${this.#lane}:${batch.tile}:`, 'latin1');
    for (let cluster = 0; cluster < batch.passed.length; cluster++) {
      for (const read of all) decode(batch, cluster, read);
      let at = writeNumber(title, prefixEnd, batch.positions[2 * cluster] ?? 0);
      title[at++] = COLON;
      at = writeNumber(title, at, batch.positions[2 * cluster + 1] ?? 0);
      if (this.#umis.length > 0) {
        title[at++] = COLON;
        at = writeJoined(title, at, this.#umis);
      }
      title[at++] = SPACE;
      const numberAt = at++;
      title[at++] = COLON;
      title[at++] = ((batch.passed[cluster] ?? 0) & 1 ? 'N' : 'Y').charCodeAt(0);
      title[at++] = COLON;
      title[at++] = ZERO;
      title[at++] = COLON;
      const indexEnd = writeJoined(title, at, this.#indexes);
      const { sample, isPerfect } = this.matcher.match(title.toString('latin1', at, indexEnd));
      at = indexEnd > at ? indexEnd : writeNumber(title, at, sample);
      title[at++] = LINE_FEED;

      const counts = this.#countsOf(sample);
      counts.clusters++;
      if (isPerfect) counts.perfect++;
      for (let kind = 0; kind < this.#written.length; kind++) {
        const read = this.#written[kind] as Read;
        title[numberAt] = ZERO + read.number;
        this.#write(this.#sinks.of(sample, kind), at, read, counts);
      }
    }
  }

  #countsOf(sample: number): SampleCounts {
    let counts = this.counts.get(sample);
    if (counts === undefined) {
      counts = { clusters: 0, perfect: 0, bases: 0, q30Bases: 0 };
      this.counts.set(sample, counts);
    }
    return counts;
  }

  #write(sink: Sink, titleLength: number, { bases, qualities, adapters, isIndex }: Read, counts: SampleCounts): void {
    const length = adapters.length > 0 ? trimRead(bases, qualities, adapters, this.#options.trimming) : bases.length;
    const start = sink.reserve(titleLength + 2 * length + 4);
    const [{ bytes }, title] = [sink, this.#title];
    for (let at = 0; at < titleLength; at++) bytes[start + at] = title[at] ?? 0;
    const [basesAt, qualitiesAt] = [start + titleLength, start + titleLength + length + 3];
    let good = 0;
    for (let at = 0; at < length; at++) {
      const quality = qualities[at] ?? 0;
      bytes[basesAt + at] = bases[at] ?? 0;
      bytes[qualitiesAt + at] = quality;
      good += (Q30 - 1 - quality) >>> 31;
    }
    bytes[qualitiesAt - 3] = LINE_FEED;
    bytes[qualitiesAt - 2] = PLUS;
    bytes[qualitiesAt - 1] = LINE_FEED;
    bytes[qualitiesAt + length] = LINE_FEED;
    if (isIndex) return;
    counts.bases += length;
    counts.q30Bases += good;
  }
}

function decode({ calls, stride }: ClusterBatch, cluster: number, { first, bases, qualities }: Read): void {
  for (let at = 0, from = first * stride + cluster; at < bases.length; at++, from += stride) {
    const call = calls[from] ?? 0;
    bases[at] = BASE_OF_CALL[call] ?? 0;
    qualities[at] = QUALITY_OF_CALL[call] ?? 0;
  }
}

function writeNumber(target: Buffer, at: number, value: number): number {
  if (value < 0) return at + target.write(String(value), at, 'latin1');
  let end = at + 1;
  for (let rest = value; rest >= 10; rest = (rest / 10) | 0) end++;
  for (let digit = end - 1, rest = value; digit >= at; digit--, rest = (rest / 10) | 0)
    target[digit] = ZERO + (rest % 10);
  return end;
}

/** The bases of some reads, with a + between them, and none after the last that has any. */
function writeJoined(target: Buffer, start: number, reads: readonly Read[]): number {
  let at = start;
  for (const { bases, number } of reads) {
    if (number > 1 && bases.length > 0) target[at++] = PLUS;
    for (let base = 0; base < bases.length; base++) target[at++] = bases[base] ?? 0;
  }
  return at;
}
