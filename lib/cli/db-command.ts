import { availableParallelism } from 'node:os';
import { addSources, EMPTY_CATALOGUE } from '../annotation/database/build.ts';
import { readCatalogue } from '../annotation/database/built-database.ts';
import { catalogueIn } from '../annotation/database/open.ts';
import { InputError, present, refuseProblems } from '../errors.ts';
import { withDesk } from '../jobs/scratch.ts';
import { grouped, sum } from '../numbers.ts';
import { findFiles } from '../run/sheet.ts';
import { holdLease } from '../storage/lease.ts';
import { within } from '../storage/location.ts';
import { writeJson } from '../storage/small-files.ts';
import type { Store } from '../storage/store.ts';
import { requireTools } from '../tools/catalogue.ts';
import { fromHere } from './option-values.ts';
import { answer, inform, warn } from './output.ts';
import { cachedReference } from './user-reference.ts';

export interface DbOptions {
  readonly out: string;
  readonly reference?: string;
  readonly fields?: readonly string[];
  readonly add?: boolean;
}

/** Builds a database from VCF files, or adds them to one. */
export async function dbBuildCommand(written: readonly string[], options: DbOptions, store: Store): Promise<void> {
  const [folder, reference] = [fromHere(options.out), options.reference && fromHere(options.reference)];
  const sources = [...new Set(written.map(fromHere))];
  const wanted = [
    ...sources.map((location) => ({ place: 'A source', location })),
    ...(reference ? [{ place: 'The reference', location: reference }] : []),
  ];
  const { found, missing } = await findFiles(store, wanted);
  refuseProblems(missing);
  await requireTools(['igzip', 'bgzip', 'sort']);

  // Of two that add at once, one's sources would be lost from the catalogue.
  const lease = await holdLease(store, within(folder, '.lock'));
  if ('lostTo' in lease) throw new InputError(`Another shardseq is writing to ${folder}. Wait for it to end.`);
  try {
    const existing = await store.stat(catalogueIn(folder));
    if (existing !== undefined && !options.add)
      throw new InputError(`${folder} is a database already. Use --add to put more into it, or give another --out.`);
    if (existing === undefined && options.add)
      throw new InputError(`${folder} is not a database. Leave out --add to make one.`);
    const before = existing === undefined ? EMPTY_CATALOGUE : await readCatalogue(store, existing);

    const threads = availableParallelism();
    const catalogue = await withDesk(store, { threads, memoryMiB: 0 }, async (desk) => {
      const prepared = reference ? await cachedReference(store, present(found.get(reference), reference)) : undefined;
      return addSources(before, {
        store,
        folder,
        sources: sources.map((source) => present(found.get(source), source)),
        fields: options.fields ?? [],
        reference: prepared && { location: reference ?? '', bases: await desk.openReference(prepared) },
        scratch: desk.folder,
        threads,
        warn,
      });
    });
    await writeJson(store, catalogueIn(folder), catalogue);
    const { segments, fields, assembly } = catalogue;
    const entries = sum(segments.map((segment) => segment.entries));
    const contents = `${grouped(entries)} entries, ${fields.length} fields, ${assembly.name ?? 'an assembly with no known name'}`;
    inform(`${folder}, version ${segments.length}: ${contents}`);
    answer({ out: folder, version: segments.length, entries });
  } finally {
    await lease.release();
  }
}
