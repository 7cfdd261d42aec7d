import * as z from 'zod';
import { within } from '../storage/location.ts';
import { readJson, writeJson } from '../storage/small-files.ts';
import { type Store, StoredFile } from '../storage/store.ts';
import { slug } from './names.ts';
import { Settings } from './settings.ts';
import type { Stage } from './stage.ts';
import { SampleFacts } from './subjects.ts';
import { Roots } from './workspace.ts';

/** A user's file, as it was when the run was planned. */
export const InputFile = StoredFile.extend({ identity: z.string() });
export type InputFile = z.infer<typeof InputFile>;

export const Lane = z.object({ readGroup: z.string(), library: z.string(), files: z.array(InputFile) });
export type Lane = z.infer<typeof Lane>;

export const Sample = SampleFacts.extend({ lanes: z.array(Lane) });
export type Sample = z.infer<typeof Sample>;

/** Everything that the plan settled for one execution. Later steps and jobs read it from the manifest. */
export const Run = z.object({
  format: z.literal(1),
  runId: z.string(),
  execution: z.string(),
  startedAt: z.string(),
  sheet: z.string(),
  subject: z.string(),
  out: z.string(),
  settings: Settings,
  tools: z.record(z.string(), z.string().optional()),
  inputs: z.object({
    reference: InputFile,
    alt: InputFile.extend({ digest: z.string() }).optional(),
    genes: InputFile.optional(),
    targets: InputFile.optional(),
  }),
  samples: z.array(Sample),
  workspace: Roots,
  warnings: z.array(z.string()),
});
export type Run = z.infer<typeof Run>;

export function manifestIn(executionFolder: string): string {
  return within(executionFolder, 'manifest.json');
}

export async function writeManifest(store: Store, run: Run): Promise<string> {
  return (await writeJson(store, manifestIn(run.workspace.executions), run)).location;
}

export async function readManifest(store: Store, location: string): Promise<Run> {
  const run = await readJson(store, location, Run);
  if (run === undefined) throw new Error(`${location} is gone. Start a new execution; finished tasks are kept.`);
  return run;
}

/** Named by its task's key, so that two tasks never write one file with different bytes. */
export function workFile(run: Run, stage: Stage, key: string, suffix: string): string {
  return within(run.workspace.work, slug(run.runId), stage, `${key}${suffix}`);
}

export function resultFolder(run: Run, sample: Sample): string {
  return within(run.out, sample.name);
}

export function resultFile(run: Run, sample: Sample, suffix: string): string {
  return within(resultFolder(run, sample), `${sample.name}${suffix}`);
}

export function runJsonOf(run: Run, sample: Sample): string {
  return within(resultFolder(run, sample), 'run.json');
}
