import { collect } from '../bytes.ts';
import { InputError } from '../errors.ts';
import { type Bed, parseBed } from '../formats/bed.ts';
import { compressionOf, gunzipped, SIGNATURE_BYTES } from '../formats/compression.ts';
import { contigFinder } from '../formats/genome.ts';
import { readLines } from '../formats/lines.ts';
import { decodeText } from '../formats/text.ts';
import { MIB } from '../numbers.ts';
import { readStart } from '../storage/small-files.ts';
import type { Store, StoredFile } from '../storage/store.ts';
import type { Context } from './context.ts';

const MAX_BED_BYTES = 256 * MIB;

/** Holds the targets and genes against the reference, so that a mismatch costs no hours of alignment first. */
export async function checkAgainstReference(context: Context): Promise<void> {
  const { run, records, keys } = context;
  const { genes, targets } = run.inputs;
  await records.once('check', keys.check(), async () => {
    if (genes !== undefined) await checkGenes(context, genes);
    const unknown = targets === undefined ? [] : (await readBed(context, targets)).unknownContigs;
    const skipped = `${targets?.location} names contigs that the reference lacks, which are skipped`;
    return { warnings: unknown.length === 0 ? [] : [`${skipped}: ${unknown.slice(0, 10).join(', ')}.`] };
  });
}

export async function readBed({ store, reference }: Context, file: StoredFile): Promise<Bed> {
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
  return parseBed(decodeText(await collect(limited())).text, reference.contigs, file.location);
}

/** `bcftools csq` says nothing about a file that it cannot use, and then every variant looks harmless. */
async function checkGenes({ store, reference }: Context, file: StoredFile): Promise<void> {
  const find = contigFinder(reference.contigs);
  for await (const lines of readLines(plainOrGzipped(store, file), file.location)) {
    const usable = (line: string): boolean =>
      /\t(CDS|exon)\t.*Parent=transcript:/.test(line) && find(line.split('\t', 1)[0] ?? '') !== undefined;
    if (lines.some(usable)) return;
  }
  throw new InputError(
    `${file.location} has no Ensembl-style transcript on any contig of the reference. Give Ensembl's GFF3 for this assembly.`,
  );
}

export async function* plainOrGzipped(store: Store, file: StoredFile): AsyncGenerator<Buffer> {
  const isGzip = compressionOf(await readStart(store, file, SIGNATURE_BYTES)) === 'gzip';
  yield* isGzip ? gunzipped(store.read(file), file.location) : store.read(file);
}
