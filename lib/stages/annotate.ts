import { present } from '../errors.ts';
import { inflated } from '../formats/bgzf/stream.ts';
import { readLines } from '../formats/lines.ts';
import type { ResultOf } from '../run/results.ts';
import { REFERENCE } from '../tools/aligners/aligner.ts';
import { addConsequences } from '../tools/bcftools.ts';
import { pipeline } from '../tools/pipeline.ts';
import type { Context } from './context.ts';
import type { Desk } from './desk.ts';
import { writeVcfPart } from './vcf-part.ts';

const GENES = 'genes.gff3';

/** Adds each call's consequences, as INFO/BCSQ. */
export async function annotateCalls(
  key: string,
  calls: ResultOf<'call'>,
  context: Context,
  desk: Desk,
): Promise<ResultOf<'call'>> {
  const { run, store } = context;
  await desk.bringShared(GENES, present(run.inputs.genes, 'the file of genes'));
  async function* input(): AsyncGenerator<Buffer> {
    yield* store.read(calls.header);
    yield* inflated(store.read(calls.data));
  }
  const annotated = pipeline([addConsequences(REFERENCE, GENES)], { cwd: desk.folder, input: input() });
  const part = await writeVcfPart(context, key, readLines(annotated, 'The annotated VCF'));
  if (part.counts.records !== calls.counts.records) {
    throw new Error(`bcftools csq turned ${calls.counts.records} calls into ${part.counts.records}.`);
  }
  return { ...part, capped: calls.capped };
}
