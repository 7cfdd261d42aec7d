import pMap from 'p-map';
import * as z from 'zod';
import { InputError } from '../errors.ts';
import { BASE_OF_CALL } from '../formats/illumina/base-calls.ts';
import { grouped } from '../numbers.ts';
import { BarcodeMatcher, UNDETERMINED, withI5Reversed } from './barcodes.ts';
import type { LanePlan } from './lane-plan.ts';
import type { Tile, TileReader } from './tile-reader.ts';

export const ORIENTATIONS = ['forward', 'reverse'] as const;

/** How the sequencer read i5, compared with the sheet, and how that is known. */
export const I5Orientation = z.object({
  orientation: z.enum(ORIENTATIONS),
  source: z.enum(['setting', 'RunInfo.xml', 'detected']),
});
export type I5Orientation = z.infer<typeof I5Orientation>;

const SAMPLED_CLUSTERS = 100_000;
/** One way round must explain this many times more clusters than the other. */
const CLEAR_LEAD = 4;

/** Settles a dual-index lane's orientation. One that is stated is held against the data, and stands. */
export async function orientI5(
  plan: LanePlan,
  tiles: readonly number[],
  reader: TileReader,
  stated: I5Orientation | undefined,
  warn: (warning: string) => void,
): Promise<I5Orientation> {
  const votes = { forward: 0, reverse: 0 };
  for (const tile of tiles.slice(0, 4)) {
    await vote(plan, await reader.open(tile), votes);
    if (votes.forward + votes.reverse >= 100) break;
  }
  const leader = votes.reverse > votes.forward ? 'reverse' : 'forward';
  const isClear = votes[leader] >= CLEAR_LEAD * Math.min(votes.forward, votes.reverse);
  const finding = `In a sample of lane ${plan.files.lane}, ${grouped(votes.forward)} clusters fit i5 as the sheet has it, and ${grouped(votes.reverse)} fit it reversed`;
  if (stated !== undefined) {
    if (isClear && votes[leader] > 0 && leader !== stated.orientation)
      warn(
        `${finding}, but ${stated.source === 'setting' ? '--i5' : stated.source} says ${stated.orientation}. If the sheet is right, give --i5 ${leader}.`,
      );
    return stated;
  }
  if (!isClear) throw new InputError(`${finding}.\nA guess could swap samples. Give --i5 forward or --i5 reverse.`);
  return { orientation: leader, source: 'detected' };
}

/** Only the clusters that the two orientations assign differently have a vote. */
async function vote(
  { structure, barcodes, mismatches }: LanePlan,
  tile: Tile,
  votes: { forward: number; reverse: number },
): Promise<void> {
  const [forward, reverse] = [barcodes, withI5Reversed(barcodes)].map((list) => new BarcodeMatcher(list, mismatches));
  const indexes = await Promise.all(
    structure.indexes.map((cycles) => pMap(cycles, (cycle) => tile.calls(cycle), { concurrency: 4 })),
  );
  const step = Math.ceil(tile.passed.length / SAMPLED_CLUSTERS);
  for (let cluster = 0; cluster < tile.passed.length; cluster += step) {
    const observed = indexes
      .map((cycles) => String.fromCharCode(...cycles.map((calls) => BASE_OF_CALL[calls[cluster] ?? 0] ?? 0)))
      .join('+');
    const [one, other] = [forward?.match(observed).sample, reverse?.match(observed).sample];
    if (one === other) continue;
    if (one !== UNDETERMINED) votes.forward++;
    if (other !== UNDETERMINED) votes.reverse++;
  }
}
