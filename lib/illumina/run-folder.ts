import * as z from 'zod';
import { collect } from '../bytes.ts';
import { InputError } from '../errors.ts';
import { DamagedDataError } from '../formats/framing.ts';
import { within } from '../storage/location.ts';
import type { ByteRange, Store } from '../storage/store.ts';
import { MissingFileError } from '../storage/store.ts';

export const RUN_INFO = 'RunInfo.xml';
export const SAMPLE_SHEET = 'SampleSheet.csv';
/** What a sequencer writes last. */
export const COMPLETION_MARKERS = ['CopyComplete.txt', 'RTAComplete.txt'];

/** Enough about a lane's files to name each of them. A lane can have too many to list. */
export const LaneFiles = z.object({
  folder: z.string(),
  lane: z.number(),
  calls: z.enum(['bcl', 'bcl.gz', 'bcl.bgzf', 'cbcl']),
  positions: z.enum(['locs', 'clocs', 's.locs']),
  /** The name of the .cbcl file that holds each tile. */
  packs: z.record(z.string(), z.string()).optional(),
});
export type LaneFiles = z.infer<typeof LaneFiles>;

export function laneName(lane: number): string {
  return `L${String(lane).padStart(3, '0')}`;
}

export function intensitiesIn(folder: string): string {
  return within(folder, 'Data', 'Intensities');
}

export function callsFolder({ folder, lane }: Pick<LaneFiles, 'folder' | 'lane'>): string {
  return within(intensitiesIn(folder), 'BaseCalls', laneName(lane));
}

/** With .bcl.bgzf, all of a lane's tiles share each file. */
function stem({ lane, calls }: LaneFiles, tile: number): string {
  return calls === 'bcl.bgzf' ? `s_${lane}` : `s_${lane}_${String(tile).padStart(4, '0')}`;
}

export function tileIndexFile(files: Pick<LaneFiles, 'folder' | 'lane'>): string {
  return within(callsFolder(files), `s_${files.lane}.bci`);
}

export function filterFile(files: LaneFiles, tile: number): string {
  return within(callsFolder(files), `${stem(files, tile)}.filter`);
}

export function positionsFile(files: LaneFiles, tile: number): string {
  const { folder, lane, positions } = files;
  return within(
    intensitiesIn(folder),
    positions === 's.locs' ? positions : `${laneName(lane)}/${stem(files, tile)}.${positions}`,
  );
}

export function cycleFile(files: LaneFiles, tile: number, cycle: number): string {
  const { lane, calls } = files;
  if (calls === 'bcl.bgzf') return within(callsFolder(files), `${String(cycle).padStart(4, '0')}.${calls}`);
  // A tile that no header names would be in the file of its surface, which is its first digit.
  const name =
    calls === 'cbcl'
      ? (files.packs?.[tile] ?? `${laneName(lane)}_${String(tile).charAt(0)}.cbcl`)
      : `${stem(files, tile)}.${calls}`;
  return within(callsFolder(files), `C${cycle}.1`, name);
}

export async function isRunFolder(store: Store, folder: string): Promise<boolean> {
  return (await store.stat(within(folder, RUN_INFO))) !== undefined;
}

/** Reads one of a run's files, and names it if it is missing or damaged. */
export async function readRunFile<T>(
  store: Store,
  location: string,
  parse: (bytes: Buffer) => T,
  range?: ByteRange,
): Promise<T> {
  try {
    return parse(await collect(store.read(location, range)));
  } catch (error) {
    throw asRunFileError(error, location);
  }
}

export class RunFileError extends InputError {}

export function asRunFileError(error: unknown, location: string): unknown {
  if (error instanceof MissingFileError)
    return new RunFileError(`${location} is missing. Copy it from the sequencer again.`);
  if (!(error instanceof DamagedDataError)) return error;
  return new RunFileError(`${location} is damaged. ${error.message} Copy it from the sequencer again.`);
}
