import { Folder } from '../aws/deployment.ts';
import { startExecution } from '../aws/executions.ts';
import { present } from '../errors.ts';
import { digest, slug } from '../run/names.ts';
import { mapLocations } from '../run/settings.ts';
import { sheetText } from '../run/sheet-text.ts';
import { findAlt } from '../stages/plan.ts';
import { isS3, nameOf, within } from '../storage/location.ts';
import type { Store } from '../storage/store.ts';
import { parseInput, settingsFor } from '../workflow/steps/plan.ts';
import { findDeployment } from './deployed.ts';
import { checkSheet } from './preflight.ts';
import type { RunOptions } from './run-options.ts';
import { upload, uploadedLocation } from './uploads.ts';

/** Uploads whatever is local, starts one execution for each subject, and prints their names. */
export async function submitCommand(environment: string, options: RunOptions, store: Store): Promise<void> {
  const deployment = await findDeployment(environment);
  const { site, dataRoot } = deployment;
  const { runId, rerunFrom } = options;
  const { settings } = settingsFor(options, site);
  const folder =
    runId === undefined
      ? `${slug(nameOf(options.sheet).replace(/\.\w+$/, ''))}-${digest(options.sheet).slice(0, 8)}`
      : slug(runId);
  const { out } = parseInput(
    { sheet: options.sheet, out: options.out ?? within(site.resultsRoot ?? '', folder) },
    site,
  );
  const { subjects, files } = await checkSheet(store, options.sheet, settings);

  const uploaded = (location: string): string => uploadedLocation(dataRoot, present(files.get(location), location));
  for (const file of files.values()) await upload(store, file, uploaded(file.location));
  // It changes the alignments, so it must not be left behind.
  const alt = isS3(settings.reference) ? undefined : await findAlt(store, settings.reference);
  if (alt !== undefined) await store.write(`${uploaded(settings.reference)}.alt`, store.read(alt));

  const text = sheetText(subjects, uploaded);
  const sheet = within(dataRoot, Folder.submitted, digest(text), 'samples.csv');
  await store.write(sheet, [Buffer.from(text)]);
  const submittedAt = Date.now();
  for (const { name: subject } of subjects) {
    const input = { sheet, subject, out, settings: mapLocations(options.settings, uploaded), runId, rerunFrom };
    console.log(await startExecution(deployment, input, submittedAt));
  }
  console.error(`The results will be in ${out}\nFollow them with: shardseq status --env ${environment}`);
}
