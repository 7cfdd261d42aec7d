import { collect } from '../bytes.ts';
import { InputError } from '../errors.ts';
import { type Bed, parseBed } from '../formats/bed.ts';
import { compressionOf, gunzipped, SIGNATURE_BYTES } from '../formats/compression.ts';
import type { Contig } from '../formats/genome.ts';
import { decodeText } from '../formats/text.ts';
import { MIB } from '../numbers.ts';
import { readStart } from './small-files.ts';
import type { Store, StoredFile } from './store.ts';

// The users' files that a Lambda reads, and so without any tool.

const MAX_BED_BYTES = 256 * MIB;

export async function* plainOrGzipped(store: Store, file: StoredFile): AsyncGenerator<Buffer> {
  const compression = compressionOf(await readStart(store, file, SIGNATURE_BYTES));
  if (compression !== 'gzip' && compression !== 'none')
    throw new InputError(`${file.location} is ${compression}. Unpack it, or use gzip.`);
  yield* compression === 'gzip' ? gunzipped(store.read(file), file.location) : store.read(file);
}

export async function readBed(store: Store, file: StoredFile, contigs: readonly Contig[]): Promise<Bed> {
  return parseBed(await bedText(store, file), contigs, file.location);
}

export async function bedText(store: Store, file: StoredFile): Promise<string> {
  async function* limited(): AsyncGenerator<Buffer> {
    let size = 0;
    for await (const chunk of plainOrGzipped(store, file)) {
      size += chunk.length;
      if (size > MAX_BED_BYTES)
        throw new InputError(
          `${file.location} is over ${MAX_BED_BYTES / MIB} MiB, the limit for BED. Merge its intervals.`,
        );
      yield chunk;
    }
  }
  return decodeText(await collect(limited())).text;
}
