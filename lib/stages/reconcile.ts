import type { Counts } from '../formats/bam/tally.ts';
import { grouped, sum } from '../numbers.ts';
import type { Lane, Sample } from '../run/run.ts';
import type { Context } from './context.ts';

/** Every read that went in must have come out as one primary record, in its own read group. */
export function reconcile(readsIn: ReadonlyMap<string, number>, { primary }: Counts, after: string): void {
  const readsOut = new Map(Object.entries(primary));
  for (const group of new Set([...readsIn.keys(), ...readsOut.keys()])) {
    const [expected, found] = [readsIn.get(group) ?? 0, readsOut.get(group) ?? 0];
    if (expected === found) continue;
    const counts = `${grouped(expected)} reads went in, but there are ${grouped(found)} primary records after ${after}`;
    throw new Error(
      `Lane "${group}": ${counts}.\nThe result would be wrong, and is not written. Check the tools' installation.`,
    );
  }
}

export async function readsOfLane({ records, keys }: Context, lane: Lane): Promise<number> {
  return sum((await records.get('shard', keys.shard(lane))).shards.map(({ reads }) => reads));
}

export async function readsByLane(context: Context, { lanes }: Sample): Promise<Map<string, number>> {
  return new Map(
    await Promise.all(lanes.map(async (lane) => [lane.readGroup, await readsOfLane(context, lane)] as const)),
  );
}
