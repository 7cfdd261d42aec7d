import { groupBy } from '../collections.ts';
import { crc32Hex } from '../formats/crc32.ts';
import { grouped, sum } from '../numbers.ts';
import { shardBasesOf } from '../run/keys.ts';
import type { ResultOf } from '../run/results.ts';
import { runJsonOf, type Sample } from '../run/run.ts';
import type { Cost, LaneSummary, RunJson } from '../run/run-json.ts';
import { nameOf } from '../storage/location.ts';
import { writeJson } from '../storage/small-files.ts';
import { type ChecksummedFile, storedFile } from '../storage/store.ts';
import { preparedGenes } from './annotation/genes.ts';
import type { Context } from './context.ts';
import { VERSION } from './headers.ts';
import { readsByGroup, readsOfLane, reconcile } from './reconcile.ts';
import { summariseStages } from './stage-summary.ts';

/** Writes each sample's run.json, and then deletes the subject's work files. */
export async function report(context: Context, cost: Cost | null): Promise<void> {
  const { run, store, records, keys } = context;
  for (const sample of run.samples) {
    await records.once('report', keys.report(sample), async () => ({
      runJson: await writeJson(store, runJsonOf(run, sample), await describe(context, sample, cost)),
    }));
  }
  if (!run.settings.keepWork) await store.removeFolder(run.workspace.work);
}

async function describe(context: Context, sample: Sample, cost: Cost | null): Promise<RunJson> {
  const { run, records, keys, reference } = context;
  const joined = await records.get('join', keys.join(sample));
  const called = run.settings.caller === 'none' ? undefined : await records.get('vcf', keys.vcf(sample));
  reconcile(await readsByGroup(context, sample), joined.counts, 'joining');

  const sharded = await records.getAll(
    'shard',
    sample.lanes.map((lane) => ({ key: keys.shard(lane) })),
  );
  const readsIn = await Promise.all(sample.lanes.map((lane) => readsOfLane(context, lane)));
  const lanes = sample.lanes.map(({ readGroup, library, files, bam }, index): LaneSummary => {
    const counts = readsIn[index] ?? [];
    const reads = sum(counts.map((count) => count.reads));
    const { layout = '', shards = [] } = sharded[index] ?? {};
    return {
      readGroup,
      library,
      layout,
      files: files.map(storedFile),
      shards: shards.length,
      reads,
      bases: sum(counts.map(({ bases }) => bases)),
      // Two files may share a read group, whose total has been reconciled.
      primaryRecords: bam ? reads : (joined.counts.primary[readGroup] ?? 0),
      readGroups: bam?.groups.map(({ id }) => id),
    };
  });
  const { name, patient, status, sex } = sample;
  const { alt, genes, targets } = run.inputs;
  const checked = await records.get('check', keys.check());
  return {
    format: 1,
    shardseq: VERSION,
    runId: run.runId,
    execution: run.execution,
    startedAt: run.startedAt,
    finishedAt: new Date().toISOString(),
    subject: run.subject,
    sample: { name, patient, status, sex },
    inputs: {
      sheet: run.sheet,
      reference: { ...storedFile(run.inputs.reference), digest: reference.digest },
      alt: alt && storedFile(alt),
      genes: genes && storedFile(genes),
      targets: targets && storedFile(targets),
      databases: run.inputs.databases.map(storedFile),
      lanes,
    },
    settings: { ...run.settings, shardBases: shardBasesOf(run) },
    tools: run.tools,
    counts: {
      reads: sum(lanes.map(({ reads }) => reads)),
      primaryRecords: sum(lanes.map(({ primaryRecords }) => primaryRecords)),
      records: joined.counts.records,
      mapped: joined.counts.mapped,
      duplicates: joined.counts.duplicates,
      variants: called?.counts.records,
      passingVariants: called?.counts.passing,
    },
    outputs: [joined.bam, joined.index, joined.sbi, called?.vcf, called?.index]
      .filter((file) => file !== undefined)
      .map(asOutput),
    annotation: called?.annotation?.summary,
    cappedLoci: called?.capped ?? [],
    warnings: [
      ...run.warnings,
      ...checked.warnings,
      ...((await preparedGenes(context))?.warnings ?? []),
      ...laneWarnings(lanes, sharded),
      ...resultWarnings(context, joined, called),
    ],
    stages: await summariseStages(context, sample, cost),
    cost,
  };
}

export function asOutput({ location, size, crc32 }: ChecksummedFile): RunJson['outputs'][number] {
  return { name: nameOf(location), location, size, crc32: crc32Hex(crc32) };
}

function laneWarnings(lanes: readonly LaneSummary[], sharded: readonly ResultOf<'shard'>[]): string[] {
  const fileOf = ({ files }: LaneSummary): string => files[0]?.location ?? '';
  const empty = lanes
    .filter(({ reads }) => reads === 0)
    .map((lane) => `The lane ${lane.readGroup} is empty: ${fileOf(lane)} has no reads.`);
  const alike = groupBy(lanes, (lane) => `${sharded[lanes.indexOf(lane)]?.firstName} ${lane.reads} ${lane.bases}`);
  const copies = [...alike.values()]
    .filter((group) => group.length > 1 && group[0].reads > 0)
    .map((group) => `${group.map(fileOf).join(' and ')} have the same first read and the same size. Is one a copy?`);
  return [...empty, ...copies, ...sharded.flatMap(({ warnings = [] }) => warnings)];
}

function resultWarnings({ run }: Context, { counts }: ResultOf<'join'>, called: ResultOf<'vcf'> | undefined): string[] {
  const [reads, capped] = [sum(Object.values(counts.primary)), called?.capped.length ?? 0];
  const warnings = [...(called?.annotation?.warnings ?? [])];
  if (counts.mapped < reads / 2) {
    warnings.push(
      `Only ${grouped(counts.mapped)} of ${grouped(reads)} reads aligned. Is ${run.settings.reference} the right reference?`,
    );
  }
  if (capped > 0) {
    warnings.push(
      `Calling used about ${grouped(run.settings.maxDepth)} reads at ${grouped(capped)} deeper loci, listed as cappedLoci in run.json.`,
    );
  }
  return warnings;
}
