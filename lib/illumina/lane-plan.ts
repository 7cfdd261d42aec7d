import * as z from 'zod';
import type { NonEmpty } from '../collections.ts';
import { groupBy } from '../collections.ts';
import { present, refuseProblems } from '../errors.ts';
import type { BarcodeRow } from '../formats/illumina/illumina-sheet.ts';
import { ReadStructure, readStructureOf } from '../formats/illumina/read-structure.ts';
import type { RunRead } from '../formats/illumina/run-info.ts';
import { largest } from '../numbers.ts';
import { Barcode, collide, UNDETERMINED } from './barcodes.ts';
import { LaneFiles } from './run-folder.ts';

export const DemuxSample = z.object({
  id: z.string(),
  /** What its files are called. */
  fileName: z.string(),
  /** What samples.csv calls it. */
  name: z.string(),
});
export type DemuxSample = z.infer<typeof DemuxSample>;

/** How one lane's clusters become reads. */
export const LanePlan = z.object({
  files: LaneFiles,
  /** Its indexes are cut to the length of the lane's longest barcodes. */
  structure: ReadStructure,
  barcodes: z.array(Barcode),
  mismatches: z.array(z.number()),
});
export type LanePlan = z.infer<typeof LanePlan>;

const MOST_COLLISIONS_NAMED = 20;

/** In the order that the sheet first names them, which gives them their S numbers. */
export function samplesOf(rows: readonly BarcodeRow[]): DemuxSample[] {
  refuseNamesakes(rows);
  const safe = (name: string): string =>
    name
      .normalize()
      .replace(/[^\p{L}\p{N}_.-]|^\./gu, '_')
      .slice(0, 60);
  const samples = [...groupBy(rows, ({ id }) => id)].map(([id, [{ name = id }]]) => ({ id, fileName: safe(name) }));
  const names = new Set<string>();
  return samples.map(({ id, fileName }, nth) => {
    // Two samples are never merged because they look alike.
    const isShared = samples.some((other) => other.id !== id && other.fileName === fileName);
    let name = isShared ? safe(id) : fileName;
    while (names.has(name)) name = `${name}_S${nth + 1}`;
    names.add(name);
    return { id, fileName, name };
  });
}

/** Rows with one ID are merged, which must not happen to two people. */
function refuseNamesakes(rows: readonly BarcodeRow[]): void {
  const problems = [...groupBy(rows, ({ id }) => id)].flatMap(([id, own]) =>
    (['name', 'project'] as const).flatMap((field) => {
      const [first, ...others] = own.filter((row) => row[field] !== undefined);
      const unlike = others.find((row) => row[field] !== first?.[field]);
      return unlike === undefined
        ? []
        : `${unlike.place}: the Sample_ID ${id} has the ${field} "${unlike[field]}" here, and "${first?.[field]}" before. Give two samples two IDs, or one sample one ${field}.`;
    }),
  );
  refuseProblems(problems);
}

export interface LaneRequest {
  readonly files: LaneFiles;
  readonly rows: NonEmpty<BarcodeRow>;
  readonly samples: readonly DemuxSample[];
  readonly reads: readonly RunRead[];
  readonly mismatches: readonly number[];
  /** From a flag, which wins over the sheet. */
  readonly overrideCycles: string | undefined;
}

/** Throws, with all that is wrong, unless the lane's samples can be told apart. */
export function planLane({ files, rows, samples, reads, mismatches, overrideCycles }: LaneRequest): LanePlan {
  const structures = rows.map((row) =>
    readStructureOf(
      reads,
      overrideCycles ?? row.overrideCycles,
      overrideCycles === undefined ? row.place : '--override-cycles',
    ),
  );
  const full = present(
    structures.toSorted((a, b) => b.indexes.flat().length - a.indexes.flat().length)[0],
    'a read structure',
  );
  const problems: string[] = [];
  rows.forEach(({ place, indexes }, nth) => {
    const own = structures[nth] ?? full;
    const startsAlike = own.indexes.every((cycles, index) =>
      cycles.every((cycle, at) => full.indexes[index]?.[at] === cycle),
    );
    if (!startsAlike || JSON.stringify([own.reads, own.umis]) !== JSON.stringify([full.reads, full.umis]))
      problems.push(
        `${place}: the samples of lane ${files.lane} differ in OverrideCycles by more than their indexes' lengths. Give each kind its own sheet and --out.`,
      );
    indexes.forEach((bases, index) => {
      const cycles = own.indexes[index]?.length ?? 0;
      if (bases.length > cycles)
        problems.push(
          `${place}: index ${index + 1}, ${bases}, has ${bases.length} bases, but ${cycles} cycles were read for it. Shorten it.`,
        );
    });
  });
  if (full.reads.length === 0)
    problems.push(`Lane ${files.lane} has only index reads. Mark some cycles as Y in OverrideCycles.`);

  const numbers = new Map(samples.map(({ id }, nth) => [id, nth + 1]));
  const barcodes = rows.map(({ id, indexes }) => ({ sample: numbers.get(id) ?? UNDETERMINED, indexes: [...indexes] }));
  refuseProblems([...problems, ...collisions(files.lane, rows, barcodes, mismatches)]);
  const indexes = full.indexes
    .slice(0, 2)
    .map((cycles, nth) => cycles.slice(0, largest(barcodes.map((barcode) => barcode.indexes[nth]?.length ?? 0))));
  return { files, structure: { ...full, indexes }, barcodes, mismatches: [...mismatches] };
}

function collisions(
  lane: number,
  rows: readonly BarcodeRow[],
  barcodes: readonly Barcode[],
  mismatches: readonly number[],
): string[] {
  const shown = (nth: number): string =>
    `${rows[nth]?.id} (${rows[nth]?.indexes.filter(Boolean).join('+') || 'no index'})`;
  const found: string[] = [];
  for (const [later, barcode] of barcodes.entries()) {
    const earlier = barcodes.findIndex((other, nth) => nth < later && collide(barcode, other, mismatches));
    const other = barcodes[earlier];
    if (other === undefined) continue;
    const remedy = collide(barcode, other, [0, 0]) ? 'Correct the sheet' : 'Lower --mismatches, or correct the sheet';
    found.push(
      `${rows[later]?.place}: in lane ${lane}, the barcodes of ${shown(later)} and ${shown(earlier)} collide with ${Math.max(...mismatches)} mismatches allowed. ${remedy}.`,
    );
  }
  return found.slice(0, MOST_COLLISIONS_NAMED);
}
