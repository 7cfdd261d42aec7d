import pMap from 'p-map';
import * as z from 'zod';
import { makeOnce } from '../storage/lease.ts';
import { within } from '../storage/location.ts';
import { readJson, writeJson } from '../storage/small-files.ts';
import { isIntact, type Store, type StoredFile } from '../storage/store.ts';
import { filesIn, RESULTS, type ResultOf } from './results.ts';
import { SHARED_STAGES, type Stage } from './stage.ts';
import { startStopwatch, Timing } from './stopwatch.ts';
import type { Workspace } from './workspace.ts';

/** How many records or files are looked at side by side. */
export const LOOKUPS_IN_FLIGHT = 32;

export interface TaskRecord<S extends Stage> {
  readonly format: 1;
  readonly timing: Timing;
  readonly result: ResultOf<S>;
}

/**
 * The done-records of one subject. A record is written last, under a key that covers all that its task depends on,
 * so resuming, retrying and rerunning are one thing: doing the tasks that have none.
 */
export class Records {
  readonly #store: Store;
  readonly #workspace: Pick<Workspace, 'records' | 'references'>;
  /** A step looks at the same records many times. What is absent may yet appear, and is not remembered. */
  readonly #seen = new Map<string, unknown>();

  constructor(store: Store, workspace: Pick<Workspace, 'records' | 'references'>) {
    this.#store = store;
    this.#workspace = workspace;
  }

  /** What the task found, even if its files have since been deleted. */
  async recall<S extends Stage>(stage: S, key: string): Promise<ResultOf<S> | undefined> {
    return (await this.#read(stage, key))?.result;
  }

  /** A record whose files are gone or changed counts as none. */
  async find<S extends Stage>(stage: S, key: string): Promise<ResultOf<S> | undefined> {
    const result = await this.recall(stage, key);
    if (result === undefined || (await this.areIntact(filesIn(result)))) return result;
    this.#seen.delete(this.#location(stage, key));
    return undefined;
  }

  /** For a task that an earlier stage of this execution has finished. */
  async get<S extends Stage>(stage: S, key: string): Promise<ResultOf<S>> {
    const result = await this.recall(stage, key);
    if (result !== undefined) return result;
    throw new Error(`A record of the ${stage} stage is gone: ${this.#location(stage, key)}. Run again to remake it.`);
  }

  getAll<S extends Stage>(stage: S, tasks: readonly { key: string }[]): Promise<ResultOf<S>[]> {
    return pMap(tasks, ({ key }) => this.get(stage, key), { concurrency: LOOKUPS_IN_FLIGHT });
  }

  async unfinished<T extends { key: string }>(stage: Stage, tasks: readonly T[]): Promise<T[]> {
    const results = await pMap(tasks, ({ key }) => this.find(stage, key), { concurrency: LOOKUPS_IN_FLIGHT });
    return tasks.filter((_, index) => results[index] === undefined);
  }

  /** Does a task unless it is done. */
  async once<S extends Stage>(stage: S, key: string, perform: () => Promise<ResultOf<S>>): Promise<ResultOf<S>> {
    const found = await this.find(stage, key);
    if (found !== undefined) return found;
    const stop = startStopwatch();
    const result = await perform();
    const record: TaskRecord<S> = { format: 1, timing: stop(), result };
    await writeJson(this.#store, this.#location(stage, key), record);
    return result;
  }

  /** For a shared stage: of all the runs that need the task, one does it, and the others wait. */
  onceForAll<S extends Stage>(stage: S, key: string, perform: () => Promise<ResultOf<S>>): Promise<ResultOf<S>> {
    return makeOnce(this.#store, this.leaseFolder(key), {
      find: () => this.find(stage, key),
      make: () => this.once(stage, key, perform),
    });
  }

  /** Where the shared stages keep their files. */
  get cache(): string {
    return this.#workspace.references;
  }

  leaseFolder(name: string): string {
    return within(this.cache, 'leases', name);
  }

  async timings(stage: Stage, keys: readonly string[]): Promise<Timing[]> {
    const records = await pMap(keys, (key) => this.#read(stage, key), { concurrency: LOOKUPS_IN_FLIGHT });
    return records.flatMap((record) => record?.timing ?? []);
  }

  async forget(stage: Stage): Promise<void> {
    this.#seen.clear();
    await this.#store.removeFolder(this.#folder(stage));
  }

  async areIntact(files: readonly StoredFile[]): Promise<boolean> {
    const states = await pMap(files, (file) => isIntact(this.#store, file), { concurrency: LOOKUPS_IN_FLIGHT });
    return !states.includes(false);
  }

  async #read<S extends Stage>(stage: S, key: string): Promise<TaskRecord<S> | undefined> {
    const location = this.#location(stage, key);
    const record = this.#seen.get(location) ?? (await readJson(this.#store, location, schemaOf(stage)));
    if (record !== undefined) this.#seen.set(location, record);
    return record as TaskRecord<S> | undefined;
  }

  #folder(stage: Stage): string {
    const { references, records } = this.#workspace;
    return SHARED_STAGES.includes(stage) ? within(references, 'records', stage) : within(records, stage);
  }

  #location(stage: Stage, key: string): string {
    return within(this.#folder(stage), `${key}.json`);
  }
}

const schemas = new Map<Stage, z.ZodType>();

function schemaOf(stage: Stage): z.ZodType {
  const schema = schemas.get(stage) ?? z.object({ format: z.literal(1), timing: Timing, result: RESULTS[stage] });
  schemas.set(stage, schema);
  return schema;
}
