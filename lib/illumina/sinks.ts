import fs, { appendFileSync, createReadStream } from 'node:fs';
import path from 'node:path';
import { evenGroups } from '../collections.ts';
import { u32 } from '../formats/little-endian.ts';
import { clamp, KIB, MIB, sum } from '../numbers.ts';
import { runSteps } from '../tools/pipeline.ts';

/** All the buffers together, unless that would make each too small to be worth a write. */
const BUFFER_BYTES = 48 * MIB;
const SMALLEST_BUFFER = 16 * KIB;
const FILES_PER_COMMAND = 500;

/** A buffer in front of a file, which is open only while the buffer is emptied into it. */
export class Sink {
  readonly bytes: Buffer;
  readonly view: DataView;
  readonly path: string;
  /** What the file holds. */
  spilled = 0;
  filled = 0;

  constructor(location: string, size: number) {
    this.path = location;
    this.bytes = Buffer.allocUnsafeSlow(size);
    this.view = new DataView(this.bytes.buffer);
  }

  /** Returns where in `bytes` to write. The caller then moves `filled` on. */
  room(length: number): number {
    if (this.filled + length > this.bytes.length) this.flush();
    return this.filled;
  }

  flush(): void {
    if (this.filled > 0) appendFileSync(this.path, this.bytes.subarray(0, this.filled));
    this.spilled += this.filled;
    this.filled = 0;
  }
}

/** The gzipped output of one task, for any number of samples, with no file left open and one compressor. */
export class Sinks {
  readonly #folder: string;
  readonly #kinds: number;
  readonly #size: number;
  readonly #sinks = new Map<number, Sink>();

  constructor(folder: string, samples: number, kinds: number) {
    this.#folder = folder;
    this.#kinds = kinds;
    this.#size = clamp(Math.floor(BUFFER_BYTES / samples / kinds), SMALLEST_BUFFER, 128 * KIB);
  }

  of(sample: number, kind: number): Sink {
    const number = sample * this.#kinds + kind;
    let sink = this.#sinks.get(number);
    if (sink === undefined) {
      sink = new Sink(path.join(this.#folder, `${number}.fastq`), this.#size);
      this.#sinks.set(number, sink);
    }
    return sink;
  }

  /** What lies on disk uncompressed. */
  get plainBytes(): number {
    return sum([...this.#sinks.values()].map(({ spilled }) => spilled));
  }

  /** Adds all that has been written to each sink's compressed file, as another gzip member. */
  async compress(): Promise<void> {
    for (const sink of this.#sinks.values()) sink.flush();
    const filled = [...this.#sinks.values()].filter(({ spilled }) => spilled > 0);
    for (const group of evenGroups(filled, Math.ceil(filled.length / FILES_PER_COMMAND))) {
      const names = group.map((sink) => path.basename(sink.path));
      await runSteps([['igzip', '-1', '--no-name', '--keep', ...names]], { cwd: this.#folder });
      for (const sink of group) await this.#append(sink);
    }
  }

  compressedFile(sample: number, kind: number): string {
    return `${this.of(sample, kind).path}.members`;
  }

  async #append(sink: Sink): Promise<void> {
    let end: Buffer = Buffer.alloc(0);
    for await (const chunk of createReadStream(`${sink.path}.gz`, { highWaterMark: MIB })) {
      appendFileSync(`${sink.path}.members`, chunk);
      end = Buffer.concat([end, chunk.subarray(-4)]).subarray(-4);
    }
    // With several files, igzip reports success even if it could not write one of them.
    if (u32(end, 0) !== sink.spilled % 2 ** 32)
      throw new Error(`igzip did not finish ${sink.path}.gz. Is the scratch disk full?`);
    for (const file of [sink.path, `${sink.path}.gz`]) fs.rmSync(file);
    sink.spilled = 0;
  }
}
