import { Keys, referenceKey } from '../run/keys.ts';
import { Records } from '../run/records.ts';
import { filesIn, type Reference } from '../run/results.ts';
import type { Run } from '../run/run.ts';
import type { Store } from '../storage/store.ts';

export interface RunContext {
  readonly run: Run;
  readonly store: Store;
  readonly records: Records;
}

/** What every stage after the first works with. */
export interface Context extends RunContext {
  readonly reference: Reference;
  readonly keys: Keys;
}

export function runContext(run: Run, store: Store): RunContext {
  return { run, store, records: new Records(store, run.workspace) };
}

export async function withReference(context: RunContext): Promise<Context> {
  const reference = await context.records.get('reference', referenceKey(context.run));
  return { ...context, reference, keys: new Keys(context.run, reference.digest) };
}

/** Deletes the work files in some results, now that a later record has taken their place. */
export async function discard({ run, store }: RunContext, results: unknown): Promise<void> {
  if (!run.settings.keepWork) await store.remove(filesIn(results).map(({ location }) => location));
}
