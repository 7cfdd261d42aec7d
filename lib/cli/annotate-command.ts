import { InputError } from '../errors.ts';
import { executeLocally } from '../local/local-execution.ts';
import { annotationTools, parseAnnotationSettings } from '../run/annotation-run.ts';
import { folderOf, nameOf, within } from '../storage/location.ts';
import type { Store } from '../storage/store.ts';
import type { Annotated } from '../workflow/steps/index.ts';
import { flagOf, type RunOptions } from './run-options.ts';
import { annotationLines } from './summary.ts';
import { progressOf, thisMachine } from './this-machine.ts';

/** Annotates a VCF on this machine. */
export async function annotateCommand(
  { input: vcf, out, threads, runId, settings: given }: RunOptions,
  store: Store,
): Promise<void> {
  const settings = parseAnnotationSettings(given, flagOf);
  if (out === undefined) throw new InputError('--out: is required.');
  // The output may lie among a user's other files, so what is kept while it is made goes when it ends.
  const state = within(folderOf(out), `.${nameOf(out)}.shardseq`);
  const machine = await thisMachine(store, state, threads, annotationTools(settings));
  const options = { ...machine, priority: 0, onProgress: progressOf(nameOf(vcf)), removeAfter: state };
  const { summary, warnings } = await executeLocally<Annotated>({ vcf, out, settings, runId }, options);
  console.error(
    [
      '',
      ...annotationLines(summary, settings.db.length > 0),
      ...warnings.map((warning) => `Warning: ${warning}`),
      `Written: ${out}`,
    ].join('\n'),
  );
}
