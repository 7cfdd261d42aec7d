import type { Bytes } from '../../bytes.ts';
import { chained } from '../../bytes.ts';
import { InputError } from '../../errors.ts';
import { MIB } from '../../numbers.ts';
import { ASSUMED_QUALITY } from '../bam/bases.ts';
import { linesToBytes, readLines } from '../lines.ts';
import { MAX_RECORD_BYTES } from './reader.ts';

const ASSUMED = String.fromCharCode(33 + ASSUMED_QUALITY);

/** Tells FASTA by its first mark, and gives it as FASTQ. Its records are checked as any others are. */
export async function asFastq(chunks: Bytes, file: string): Promise<{ bytes: Bytes; isFasta: boolean }> {
  const rest = chained(chunks);
  const early: Buffer[] = [];
  let mark: string | undefined;
  // A fault is left for the reader, which can say at which record it lies.
  const failed = await (async (): Promise<void> => {
    while (mark === undefined && early.length < 1000) {
      const { done, value } = await rest.next();
      if (done) break;
      early.push(value);
      [mark] = /[^\s\xef\xbb\xbf]/.exec(value.toString('latin1', 0, 1000)) ?? [];
    }
  })().then(
    () => undefined,
    (error: unknown) => ({ error }),
  );
  async function* all(): AsyncGenerator<Buffer> {
    yield* early;
    if (failed !== undefined) throw failed.error;
    yield* rest;
  }
  return { bytes: mark === '>' ? converted(all(), file) : all(), isFasta: mark === '>' };
}

async function* converted(chunks: Bytes, file: string): AsyncGenerator<Buffer> {
  let [title, bases]: [string | undefined, string] = [undefined, ''];
  const record = (): string[] => (title === undefined ? [] : [`@${title}`, bases, '+', ASSUMED.repeat(bases.length)]);
  for await (const lines of readLines(chunks, file)) {
    const out: string[] = [];
    for (const line of lines.map((text) => text.replace(/^\xef\xbb\xbf/, '').trim())) {
      if (line.startsWith('>')) {
        out.push(...record());
        [title, bases] = [line.slice(1).trimStart(), ''];
      } else bases += line;
    }
    if (bases.length > MAX_RECORD_BYTES / 2)
      throw new InputError(
        `${file} has a sequence of over ${MAX_RECORD_BYTES / 2 / MIB} Mb. Is it a reference, not reads?`,
      );
    yield linesToBytes(out);
  }
  yield linesToBytes(record());
}
