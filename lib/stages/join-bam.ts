import { Landmarks } from '../formats/bam/landmarks.ts';
import { Tally } from '../formats/bam/tally.ts';
import { writeBlocks } from '../formats/bgzf/block.ts';
import { writeBamIndex } from '../formats/index/layouts.ts';
import { grouped } from '../numbers.ts';
import type { ResultOf } from '../run/results.ts';
import { resultFile, type Sample } from '../run/run.ts';
import { samplesToJoin } from './backlog.ts';
import { planWindows } from './call-windows.ts';
import { type Context, discard } from './context.ts';
import { sampleHeader } from './headers.ts';
import { joinWithIndex } from './joined-file.ts';
import { readLandmarks } from './merge.ts';
import { readsByLane, reconcile } from './reconcile.ts';
import { partsOf } from './regions.ts';
import { removeStaleResults } from './stale-results.ts';

/** Publishes each sample's BAM and index, once its parts are known to hold every read. */
export async function joinBams(context: Context): Promise<void> {
  const { records, keys } = context;
  for (const sample of await samplesToJoin(context)) {
    const merged = await records.get('merge', keys.merge(sample));
    const parts = await records.getAll('sort', partsOf(context, sample, merged));
    await records.once('join', keys.join(sample), () => joinBam(context, sample, merged, parts));
    await discard(context, parts);
  }
}

async function joinBam(
  context: Context,
  sample: Sample,
  merged: ResultOf<'merge'>,
  parts: readonly ResultOf<'sort'>[],
): Promise<ResultOf<'join'>> {
  const { run, store, reference } = context;
  const counts = Tally.total(parts.map((part) => part.counts));
  reconcile(await readsByLane(context, sample), counts, 'sorting');
  if (counts.records !== merged.counts.records) {
    throw new Error(
      `Sorting turned ${grouped(merged.counts.records)} records of ${sample.name} into ${grouped(counts.records)}.`,
    );
  }
  await discard(context, merged);

  const header = writeBlocks(await sampleHeader(context, sample, 'coordinate'));
  const windows = planWindows(merged, Landmarks.join(await readLandmarks(store, parts), header.length));
  await removeStaleResults(context, sample, 'bam');
  const location = resultFile(run, sample, '.bam');
  const { file, index } = await joinWithIndex(store, {
    location,
    header,
    parts,
    contigs: reference.contigs,
    writeIndex: writeBamIndex,
  });
  return { bam: file, index, counts, windows };
}
