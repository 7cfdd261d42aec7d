import { readAhead } from '../bytes.ts';
import { present } from '../errors.ts';
import { type FastqSource, openLane } from '../formats/fastq/lane.ts';
import { MateCheck } from '../formats/fastq/mate-check.ts';
import { platformUnit } from '../formats/fastq/names.ts';
import { ShardCutter } from '../formats/fastq/shards.ts';
import { sum } from '../numbers.ts';
import { shardBasesOf } from '../run/keys.ts';
import type { ResultOf } from '../run/results.ts';
import { type Lane, type Run, workFile } from '../run/run.ts';
import { decompressed } from '../tools/compressors.ts';
import { lanesToShard } from './backlog.ts';
import { ofKind, type RunContext, withReference } from './context.ts';
import type { FannedStage, Task } from './fanned-stage.ts';
import { ShardWriter } from './shard-writer.ts';

/** igzip works in bursts of a megabyte or two, and a pipe holds far less. A chunk is 64 KiB. */
const CHUNKS_AHEAD = 64;

interface ShardTask extends Task {
  readonly lane: Lane;
}

/** One streaming pass over both mates of a lane: inflate, check, cut, compress. */
export const shardStage: FannedStage<ShardTask> = {
  async unfinished(base) {
    const context = await withReference(base);
    return (await lanesToShard(context)).map((lane) => ({
      key: context.keys.shard(lane),
      label: lane.readGroup,
      amount: sum(lane.files.map(({ size }) => size)),
      lane,
    }));
  },

  async perform(task, context) {
    await context.records.once('shard', task.key, () => shardLane(task, ofKind('reads', context)));
  },
};

async function shardLane({ key, lane }: ShardTask, { run, store }: RunContext<Run>): Promise<ResultOf<'shard'>> {
  const [first, second] = lane.files.map(
    (file): FastqSource => ({ name: file.location, bytes: readAhead(decompressed(store, file), CHUNKS_AHEAD) }),
  );
  const reads = await openLane(present(first, 'a FASTQ file'), second, run.settings.phred64);
  const mates = new MateCheck(reads);
  const cutter = new ShardCutter(shardBasesOf(run));
  const writer = new ShardWriter(store, (shard, mate) =>
    workFile(run, 'shard', key, `.${shard + 1}_R${mate + 1}.fastq.gz`),
  );
  try {
    for await (const fragments of reads.fragments) {
      mates.check(fragments);
      for (const piece of cutter.cut(fragments)) await writer.add(piece);
    }
    const shards = await writer.finish(cutter.unfinished);
    return { layout: reads.layout, firstName: mates.firstName, platformUnit: platformUnit(mates.sharedPrefix), shards };
  } finally {
    await writer.abandon();
  }
}
