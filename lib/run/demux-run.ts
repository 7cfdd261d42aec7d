import * as z from 'zod';
import { Trimming } from '../formats/illumina/illumina-sheet.ts';
import { DemuxSample, LanePlan } from '../illumina/lane-plan.ts';
import { I5Orientation, ORIENTATIONS } from '../illumina/orientation.ts';
import { DemuxInput } from './execution-input.ts';
import { RunBase } from './run.ts';

const adapters = z.string().regex(/^[ACGTN]+(\+[ACGTN]+)*$/i, 'expected bases, with a + between several adapters');

/** What converting a run folder does. Whatever is left out here follows its sample sheet. */
export const DemuxSettings = z.strictObject({
  sampleSheet: z.string().min(1).optional(),
  mismatches: z.int().min(0).max(2).optional(),
  i5: z.enum(ORIENTATIONS).optional(),
  overrideCycles: z.string().optional(),
  adapter: adapters.optional(),
  adapterRead2: adapters.optional(),
  includeNonPf: z.boolean().default(false),
  missingAsN: z.boolean().default(false),
  keepWork: z.boolean().default(false),
});
export type DemuxSettings = z.output<typeof DemuxSettings>;

/** Parts the settings of a run that starts from a run folder into those for converting it, and the rest. */
export function splitDemuxSettings(
  given: Readonly<Record<string, unknown>>,
): [demux: Record<string, unknown>, rest: Record<string, unknown>] {
  const entries = Object.entries(given);
  return [
    Object.fromEntries(entries.filter(([name]) => name in DemuxSettings.shape)),
    Object.fromEntries(entries.filter(([name]) => !(name in DemuxSettings.shape) || name === 'keepWork')),
  ];
}

export const DemuxLane = LanePlan.extend({
  tiles: z.array(z.number()),
  bytes: z.number(),
  /** A digest of the identities of all its files. */
  identity: z.string(),
});
export type DemuxLane = z.infer<typeof DemuxLane>;

/** The manifest of an execution that converts a run folder. */
export const DemuxRun = RunBase.extend({
  kind: z.literal('demux'),
  runFolder: z.string(),
  sheet: z.string(),
  settings: DemuxSettings,
  instrument: z.string(),
  runNumber: z.string(),
  flowcell: z.string(),
  /** Absent where it is to be detected. */
  i5: I5Orientation.optional(),
  trimming: Trimming,
  writesIndexReads: z.boolean(),
  samples: z.array(DemuxSample),
  lanes: z.array(DemuxLane),
  analyse: DemuxInput.shape.analyse,
});
export type DemuxRun = z.infer<typeof DemuxRun>;

export const DEMUX_JSON = 'demux.json';
export const DEMUX_SHEET = 'samples.csv';

const SampleStatistics = z.object({
  sample: z.string(),
  id: z.string(),
  barcodes: z.array(z.string()),
  /** Clusters: a pair counts once. */
  reads: z.number(),
  yield: z.number(),
  /** These two are shares, from 0 to 1. */
  q30: z.number(),
  perfectIndex: z.number(),
  files: z.array(z.object({ name: z.string(), size: z.number(), crc32: z.string() })),
});

/** demux.json is a stored format that labs' own systems read: add fields, and never change or remove one. */
export const DemuxJson = z.object({
  format: z.literal(1),
  shardseq: z.string(),
  runFolder: z.string(),
  sheet: z.string(),
  /** Of the samples.csv beside it, to tell whether somebody has edited that. */
  sheetCrc32: z.number(),
  flowcell: z.string(),
  settings: z.record(z.string(), z.unknown()),
  lanes: z.array(
    z.object({
      lane: z.number(),
      tiles: z.number(),
      clusters: z.number(),
      filtered: z.number(),
      i5: I5Orientation.optional(),
      /** Undetermined comes last. */
      samples: z.array(SampleStatistics),
      unknownBarcodes: z.record(z.string(), z.number()),
    }),
  ),
  warnings: z.array(z.string()),
});
export type DemuxJson = z.infer<typeof DemuxJson>;
