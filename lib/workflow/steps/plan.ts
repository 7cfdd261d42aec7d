import { InputError, refuseProblems } from '../../errors.ts';
import { estimateSubject } from '../../planning/estimate.ts';
import { subjectSize } from '../../planning/input-size.ts';
import { needsGpu } from '../../planning/sizing.ts';
import { ExecutionInput } from '../../run/execution-input.ts';
import { type Run, resultFolder, writeManifest } from '../../run/run.ts';
import { onCpu, parseOrRefuse, parseSettings, type Settings, versionsFor, withLocations } from '../../run/settings.ts';
import { findFiles, loadSheet } from '../../run/sheet.ts';
import { lockFolder } from '../../run/workspace.ts';
import { runContext } from '../../stages/context.ts';
import { chooseSubject, forgetFrom, planRun, wantedFiles } from '../../stages/plan.ts';
import { folderOf, resolveLocation, within } from '../../storage/location.ts';
import type { Site, SiteConfig } from '../site.ts';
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
  const input = parseInput(given, config);
  const { settings, warnings } = settingsFor(input, config);
  const sheet = await loadSheet(store, input.sheet);
  refuseProblems(sheet.problems);
  const subject = chooseSubject(sheet, input);

  const mayWait = Date.now() < Date.parse(startedAt) + 1000 * config.waitSeconds;
  const { found, missing } = await findFiles(store, wantedFiles([subject], settings));
  if (mayWait && missing[0] !== undefined) return { isReady: false, waitingFor: missing[0] };
  refuseProblems(missing);

  const request = {
    input,
    execution,
    startedAt,
    settings,
    subject,
    files: found,
    warnings: [...sheet.warnings, ...warnings],
  };
  const run = await planRun(store, request, { roots: config.roots, tools: versionsFor(settings, config.tools) });
  await refuseOverCeiling(run, site);
  const holder = await site.claim(lockFolder(run.workspace), execution);
  if (holder !== undefined && mayWait) return { isReady: false, waitingFor: holder };
  if (holder !== undefined) throw new InputError(busyMessage(run.subject, run.out, holder));

  // On AWS the buckets' lifecycle rules do this.
  if (config.fleet.kind === 'machine') {
    for (const folder of [run.workspace.work, ...run.samples.map((sample) => resultFolder(run, sample))])
      await store.discardUnfinished(folder);
  }
  if (input.rerunFrom !== undefined) await forgetFrom(runContext(run, store), input.rerunFrom);
  return { isReady: true, manifest: await writeManifest(store, run) };
}

export function parseInput(given: unknown, { resultsRoot }: SiteConfig): ExecutionInput {
  const input = parseOrRefuse(ExecutionInput, given, (field) =>
    field === '' ? 'The execution input' : `The execution input's "${field}"`,
  );
  const out = resolveLocation('/', input.out);
  if (resultsRoot !== undefined && !within(out, '').startsWith(within(resultsRoot, ''))) {
    throw new InputError(`This environment cannot write to ${out}. Give an output folder under ${resultsRoot}.`);
  }
  return { ...input, sheet: resolveLocation('/', input.sheet), out };
}

/** Lays the input's settings over the site's, and holds them against what the site has. */
export function settingsFor(
  input: Pick<ExecutionInput, 'sheet' | 'settings'>,
  { defaults, fleet }: SiteConfig,
): { settings: Settings; warnings: string[] } {
  const given = Object.entries({ ...defaults, ...withLocations(input.settings ?? {}, folderOf(input.sheet)) });
  const asked = parseSettings(
    Object.fromEntries(given.filter(([, value]) => value !== null)),
    (field) => `The setting "${field}"`,
  );
  if (fleet.queues.gpu !== undefined || !(needsGpu('align', asked) || needsGpu('call', asked)))
    return { settings: asked, warnings: [] };
  if (needsGpu('call', asked) || !asked.cpuFallback) {
    throw new InputError(
      'This environment has no GPU queue. Turn on "gpu" in its config, or choose a CPU aligner and caller.',
    );
  }
  const { settings, warning } = onCpu(asked, 'This environment has no GPU queue');
  return { settings, warnings: [warning] };
}

async function refuseOverCeiling(run: Run, { store, config }: Site): Promise<void> {
  const { costCeilingUsd, fleet } = config;
  if (costCeilingUsd === undefined) return;
  const lanes = run.samples.map((sample) => sample.lanes.map(({ files }) => files));
  const { usd } = estimateSubject(await subjectSize(store, lanes, run.inputs.reference), run.settings, fleet);
  if (usd <= costCeilingUsd) return;
  const excess = `${run.subject} is estimated to cost $${usd.toPrecision(3)}, over this environment's ceiling of $${costCeilingUsd}`;
  throw new InputError(`${excess}. No job was started.\nRaise costCeilingUsd in its config and deploy, then redrive.`);
}
