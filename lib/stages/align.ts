import type { Bytes } from '../bytes.ts';
import { InputError, present } from '../errors.ts';
import { readBam } from '../formats/bam/records.ts';
import { batchBases } from '../formats/fastq/shards.ts';
import { sum } from '../numbers.ts';
import { shardBasesOf } from '../run/keys.ts';
import type { ResultOf, Shard } from '../run/results.ts';
import { type Sample, workFile } from '../run/run.ts';
import { REFERENCE } from '../tools/aligners/aligner.ts';
import { ALIGNERS } from '../tools/aligners/index.ts';
import { BgzfLevel, bgzip } from '../tools/compressors.ts';
import { pipeline } from '../tools/pipeline.ts';
import { ADD_MATE_TAGS, sortByCoordinate, withoutEmptyMateCigars } from '../tools/samtools.ts';
import { samplesToMerge, shardsToAlign } from './backlog.ts';
import { type Context, discard, withReference } from './context.ts';
import type { Desk } from './desk.ts';
import type { FannedStage, Task } from './fanned-stage.ts';
import { readsByLane, reconcile } from './reconcile.ts';
import { writeSortedRecords } from './sorted-records.ts';

interface AlignTask extends Task {
  readonly readGroup: string;
  readonly shard: Shard;
}

/** Turns one shard into one sorted run. */
export const alignStage: FannedStage<AlignTask> = {
  async unfinished(base) {
    const context = await withReference(base);
    const tasks: AlignTask[] = [];
    for (const sample of await samplesToMerge(context)) {
      await refuseEmpty(context, sample);
      for (const lane of sample.lanes) {
        const { readGroup } = lane;
        for (const { key, number, shard } of present(
          await shardsToAlign(context, lane),
          `the shards of ${readGroup}`,
        )) {
          tasks.push({ key, label: `${readGroup}, shard ${number + 1}`, amount: shard.bases, readGroup, shard });
        }
      }
    }
    return tasks;
  },

  async perform(task, base, desk, makeWay) {
    const context = await withReference(base);
    await context.records.once('align', task.key, () => alignShard(task, context, desk, makeWay));
    await discard(context, task.shard);
  },
};

async function refuseEmpty(context: Context, sample: Sample): Promise<void> {
  if (sum((await readsByLane(context, sample)).values()) > 0) return;
  const files = sample.lanes.flatMap((lane) => lane.files.map(({ location }) => location));
  throw new InputError(
    `The sample ${sample.name} has no reads in ${files.join(', ')}.\nCheck its barcode, or take it off the sheet.`,
  );
}

async function alignShard(
  { key, readGroup, shard }: AlignTask,
  context: Context,
  desk: Desk,
  makeWay: () => void,
): Promise<ResultOf<'align'>> {
  const { run, store, reference } = context;
  const files = shard.files.map((_, mate) => `R${mate + 1}.fastq.gz`);
  await Promise.all([
    bringIndex(context, desk),
    ...shard.files.map((file, mate) => desk.bring(files[mate] ?? '', file)),
  ]);

  const aligning = await ALIGNERS[run.settings.aligner].align({
    folder: desk.folder,
    files,
    hasEmptyReads: shard.emptyReads > 0,
    readGroup,
    batchBases: batchBases(shardBasesOf(run)),
    threads: desk.threads,
  });
  const mateTags = files.length === 2 ? [ADD_MATE_TAGS] : [];
  // A sort writes nothing until it has read everything, so by then the aligner has ended and its index is freed.
  async function* afterAligner(bam: Bytes): AsyncGenerator<Buffer> {
    for await (const chunk of bam) {
      makeWay();
      yield chunk;
    }
  }
  const sorted = pipeline([...aligning, ...mateTags, sortByCoordinate(shard.bases), afterAligner], {
    cwd: desk.folder,
  });

  const location = workFile(run, 'align', key, '.run');
  const compression = { bgzip: bgzip(BgzfLevel.work, desk.threads) };
  const { data, landmarks, counts } = await writeSortedRecords(
    store,
    location,
    withoutEmptyMateCigars(readBam(sorted, reference.contigs)),
    compression,
  );
  reconcile(new Map([[readGroup, shard.reads]]), counts, run.settings.aligner);
  return { data, landmarks, counts };
}

async function bringIndex({ run, records, keys, reference }: Context, desk: Desk): Promise<void> {
  const { index, usesAlt } = ALIGNERS[run.settings.aligner];
  const { files } = await records.get('index', keys.index());
  await Promise.all(files.map((file, at) => desk.bringShared(`${REFERENCE}${index.suffixes[at]}`, file)));
  if (usesAlt && run.inputs.alt !== undefined) await desk.bringShared(`${REFERENCE}.alt`, run.inputs.alt);
  if (ALIGNERS[run.settings.aligner].needsGpu) await desk.bringReference(reference);
}
