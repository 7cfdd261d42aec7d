import { InputError, refuseProblems } from '../../errors.ts';
import { ExecutionInput } from '../../run/execution-input.ts';
import { resultFolder, writeManifest } from '../../run/run.ts';
import { parseOrRefuse, parseSettings, type Settings, toolsFor, withLocations } from '../../run/settings.ts';
import { findFiles, loadSheet } from '../../run/sheet.ts';
import { lockFolder } from '../../run/workspace.ts';
import { runContext } from '../../stages/context.ts';
import { chooseSubject, forgetFrom, planRun, wantedFiles } from '../../stages/plan.ts';
import { folderOf, resolveLocation } from '../../storage/location.ts';
import type { Site } from '../site.ts';
import { busyMessage } from './resume.ts';

export interface PlanEvent {
  readonly input: unknown;
  readonly execution: string;
  readonly startedAt: string;
}

export type Planned =
  { readonly isReady: true; readonly manifest: string } | { readonly isReady: false; readonly waitingFor: string };

/** Checks the input, takes the subject's lock, and writes the manifest that all later steps work from. */
export async function plan({ input: given, execution, startedAt }: PlanEvent, site: Site): Promise<Planned> {
  const { store, config } = site;
  const input = parseInput(given);
  const settings = settingsOf(input, site);
  const sheet = await loadSheet(store, input.sheet);
  refuseProblems(sheet.problems);
  const subject = chooseSubject(sheet, input);

  const mayWait = Date.now() < Date.parse(startedAt) + 1000 * config.waitSeconds;
  const { found, missing } = await findFiles(store, wantedFiles([subject], settings));
  if (mayWait && missing[0] !== undefined) return { isReady: false, waitingFor: missing[0] };
  refuseProblems(missing);

  const tools = Object.fromEntries(toolsFor(settings).map((tool) => [tool, config.tools[tool]]));
  const request = { input, execution, startedAt, settings, subject, files: found, warnings: sheet.warnings };
  const run = await planRun(store, request, { roots: config.roots, tools });
  const holder = await site.claim(lockFolder(run.workspace), execution);
  if (holder !== undefined && mayWait) return { isReady: false, waitingFor: holder };
  if (holder !== undefined) throw new InputError(busyMessage(run.subject, run.out, holder));

  for (const folder of [run.workspace.work, ...run.samples.map((sample) => resultFolder(run, sample))]) {
    await store.discardUnfinished(folder);
  }
  if (input.rerunFrom !== undefined) await forgetFrom(runContext(run, store), input.rerunFrom);
  return { isReady: true, manifest: await writeManifest(store, run) };
}

export function parseInput(given: unknown): ExecutionInput {
  const input = parseOrRefuse(ExecutionInput, given, (field) =>
    field === '' ? 'The execution input' : `The execution input's "${field}"`,
  );
  return { ...input, sheet: resolveLocation('/', input.sheet), out: resolveLocation('/', input.out) };
}

export function settingsOf(input: ExecutionInput, { config }: Pick<Site, 'config'>): Settings {
  const given = Object.entries({ ...config.defaults, ...withLocations(input.settings ?? {}, folderOf(input.sheet)) });
  return parseSettings(
    Object.fromEntries(given.filter(([, value]) => value !== null)),
    (field) => `The setting "${field}"`,
  );
}
