import { collect, startingWith } from '../bytes.ts';
import { groupBy } from '../collections.ts';
import { present } from '../errors.ts';
import { Landmarks, type Slice } from '../formats/bam/landmarks.ts';
import { mergeSorted } from '../formats/bam/merge.ts';
import { type Records, readBam, startingIn } from '../formats/bam/records.ts';
import { readSlice } from '../formats/bam/slice.ts';
import { type Region, UNPLACED, widened } from '../formats/genome.ts';
import { sum } from '../numbers.ts';
import type { ResultOf } from '../run/results.ts';
import { isKept, readGroupsOf, type Sample, workFile } from '../run/run.ts';
import type { StoredFile } from '../storage/store.ts';
import { pipeline } from '../tools/pipeline.ts';
import { markDuplicates } from '../tools/samtools.ts';
import { partsToSort, samplesToJoin } from './backlog.ts';
import { type Context, withReference } from './context.ts';
import type { Desk } from './desk.ts';
import type { FannedStage, Task } from './fanned-stage.ts';
import { pipeHeader } from './headers.ts';
import type { Part } from './regions.ts';
import { writeResultPart } from './sorted-records.ts';

interface SortTask extends Task {
  readonly merged: StoredFile;
  readonly region: Region;
  /** One slice a run, grouped by library where duplicates are to be marked. */
  readonly libraries: readonly (readonly Slice[])[];
  /** How far apart two duplicates can start. Absent where none are marked. */
  readonly margin?: number;
  readonly readGroups: readonly string[];
}

/** Turns one region's slice of every run into one part of the finished BAM. */
export const sortStage: FannedStage<SortTask> = {
  async unfinished(base) {
    const context = await withReference(base);
    const tasks: SortTask[] = [];
    for (const sample of await samplesToJoin(context)) {
      const parts = present(await partsToSort(context, sample), `the merge of ${sample.name}`);
      if (parts.length > 0) tasks.push(...(await tasksFor(context, sample, parts)));
    }
    return tasks;
  },

  async perform(task, base, desk) {
    const context = await withReference(base);
    await context.records.once('sort', task.key, () => sortRegion(task, context, desk));
  },
};

async function sortRegion(task: SortTask, context: Context, desk: Desk): Promise<ResultOf<'sort'>> {
  const { run, reference } = context;
  const { region, libraries, margin } = task;
  const bytesOf = await desk.openRanges(task.merged, libraries.flat());
  const marked = (records: Records): Records => {
    if (margin === undefined) return records;
    const input = startingWith(pipeHeader(reference.contigs, []), startingIn(widened(region, margin), records));
    return readBam(pipeline([markDuplicates(margin)], { cwd: desk.folder, input }), reference.contigs);
  };
  // samtools markdup ignores libraries, so each gets its own.
  const byLibrary = libraries.map((slices) =>
    marked(mergeSorted(slices.map((slice) => readSlice(bytesOf(slice), slice)))),
  );
  const records = startingIn(region, mergeSorted(byLibrary));

  return writeResultPart(context, desk, workFile(run, 'sort', task.key, '.part'), records, task.readGroups);
}

async function tasksFor(
  { run, store, records, keys }: Context,
  sample: Sample,
  parts: readonly Part[],
): Promise<SortTask[]> {
  const merged = await records.get('merge', keys.merge(sample));
  const libraryOf = new Map(readGroupsOf(sample.lanes).map(({ id, library }) => [id, library]));
  const tables = await collect(store.read(merged.landmarks));
  let at = 0;
  const runs = merged.runs.map(({ readGroup, start, landmarkBytes }) => {
    at += landmarkBytes;
    return {
      start,
      library: libraryOf.get(readGroup),
      landmarks: new Landmarks(tables.subarray(at - landmarkBytes, at)),
    };
  });

  return parts.map(({ key, region, runs: chosen }, number) => {
    const margin =
      run.settings.markDuplicates && !isKept(sample) && region.from < UNPLACED
        ? merged.counts.longestExtent
        : undefined;
    const wanted = margin === undefined ? region : widened(region, margin);
    // Libraries take the order of their first runs, also in a region where those runs have nothing.
    const grouped = groupBy(
      chosen.flatMap((index) => runs[index] ?? []),
      ({ library }) => margin !== undefined && library,
    );
    const libraries = [...grouped.values()]
      .map((ofLibrary) =>
        ofLibrary.map(({ landmarks, start }) => landmarks.slice(wanted, start)).filter(({ records }) => records > 0),
      )
      .filter((slices) => slices.length > 0);
    const amount = sum(libraries.flat().map(({ records }) => records));
    return {
      key,
      label: `${sample.name}, region ${number + 1}`,
      amount,
      merged: merged.bam,
      region,
      libraries,
      margin,
      readGroups: [...libraryOf.keys()],
    };
  });
}
