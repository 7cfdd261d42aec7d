import { FastaRewriter } from '../formats/fasta/rewrite.ts';
import { referenceKey } from '../run/keys.ts';
import { digest } from '../run/names.ts';
import type { Reference } from '../run/results.ts';
import { makeOnce } from '../storage/lease.ts';
import { within } from '../storage/location.ts';
import { type StoredFile, storedFile } from '../storage/store.ts';
import { REFERENCE } from '../tools/aligners/aligner.ts';
import { decompressed } from '../tools/compressors.ts';
import type { RunContext } from './context.ts';
import type { FannedStage, Task } from './fanned-stage.ts';

/** Checks the user's FASTA and keeps a plain copy, filed by its content. The user's folder is never written to. */
export const referenceStage: FannedStage<Task> = {
  unfinished({ run, records }) {
    const { location, size } = run.inputs.reference;
    return records.unfinished('reference', [{ key: referenceKey(run), label: location, amount: size }]);
  },

  async perform({ key }, context) {
    const { run, store, records } = context;
    await makeOnce(store, leaseFolder(context, key), {
      find: () => records.find('reference', key),
      make: () => records.once('reference', key, () => prepare(context, run.inputs.reference)),
    });
  },
};

export function leaseFolder({ run }: RunContext, key: string): string {
  return within(run.workspace.references, 'leases', key);
}

async function prepare(context: RunContext, original: StoredFile): Promise<Reference> {
  const { run, store } = context;
  const rewritten = (rewriter: FastaRewriter): AsyncIterable<Buffer> => rewriter.rewrite(decompressed(store, original));

  // The first pass only learns the content. Often that is cached already, from a copy of the file elsewhere.
  const firstPass = new FastaRewriter(original.location);
  let size = 0;
  for await (const chunk of rewritten(firstPass)) size += chunk.length;
  const content = digest(firstPass.contigs);

  const location = within(run.workspace.references, content, REFERENCE);
  const fasta = await makeOnce(store, leaseFolder(context, content), {
    async find() {
      const cached = await store.stat(location);
      return cached?.size === size ? storedFile(cached) : undefined;
    },
    make: () => store.write(location, rewritten(new FastaRewriter(original.location))),
  });
  return { digest: content, contigs: firstPass.contigs, fasta };
}

/** Where people keep a reference's index: ref.fa.gz.bwt, ref.fa.bwt, ref.fa.64.bwt or ref.bwt. */
export function indexPrefixes(reference: string): string[] {
  const plain = reference.replace(/\.(gz|bgz|bz2|zst)$/, '');
  return [...new Set([reference, plain, `${plain}.64`, plain.replace(/\.(fa|fasta|fna)$/, '')])];
}
