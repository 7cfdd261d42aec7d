import { MetricsCollector } from '../../analysis/metrics/collector.ts';
import { forEachRecord } from '../../formats/bam/records.ts';
import { ALL_UNPLACED, type Region } from '../../formats/genome.ts';
import { digest } from '../../run/names.ts';
import type { CallWindow } from '../../run/results.ts';
import { type Sample, workFile } from '../../run/run.ts';
import type { StoredFile } from '../../storage/store.ts';
import type { AlignedReads } from '../aligned-reads.ts';
import { alignedReadsOf, endOf, openSlices } from '../aligned-reads.ts';
import { widerWindows } from '../call-windows.ts';
import type { Context } from '../context.ts';
import { withReference } from '../context.ts';
import type { FannedStage, Task } from '../fanned-stage.ts';
import { regionCount } from '../regions.ts';
import { targetsOf } from '../targets.ts';

// Metrics are gathered while the parts of the BAM are written. This stage is for a BAM that is finished already when
// they are asked for, or whose targets have changed since.

interface MeasureTask extends Task {
  readonly reads: AlignedReads;
  readonly window: CallWindow;
}

export const measureStage: FannedStage<MeasureTask> = {
  async unfinished(base) {
    const context = await withReference(base);
    const tasks = await Promise.all((await samplesToMeasure(context)).map((sample) => measureTasks(context, sample)));
    return context.records.unfinished('measure', tasks.flat());
  },

  async perform({ key, reads, window: { region, slice } }, base, desk) {
    const context = await withReference(base);
    await context.records.once('measure', key, async () => {
      const collector = await collectorFor(context, region, reads.longestExtent);
      await forEachRecord((await openSlices(context, desk, reads, [slice]))(slice), (bytes, at) =>
        collector.add(bytes, at),
      );
      return { metrics: await storeMetrics(context, workFile(context.run, 'measure', key, ''), collector) };
    });
  },
};

export async function collectorFor(context: Context, region: Region, longestExtent: number): Promise<MetricsCollector> {
  return new MetricsCollector({
    region,
    longestExtent,
    contigs: context.reference.contigs,
    targets: await targetsOf(context),
  });
}

export function storeMetrics({ store }: Context, location: string, collector: MetricsCollector): Promise<StoredFile> {
  return store.write(`${location}.metrics`, [Buffer.from(JSON.stringify(collector.finish()))]);
}

export async function samplesToMeasure({ run, records, keys }: Context): Promise<Sample[]> {
  const wanted = run.settings.metrics ? run.samples.map((sample) => ({ key: keys.metrics(sample), sample })) : [];
  return (await records.unfinished('metrics', wanted)).map(({ sample }) => sample);
}

export async function measureTasks(context: Context, sample: Sample): Promise<MeasureTask[]> {
  const { windows, counts, ...reads } = await alignedReadsOf(context, sample);
  const regions = widerWindows(
    windows,
    Math.ceil(windows.length / regionCount(counts.records, context.run.settings.regions)),
  );
  const end = reads.bam.size - endOf(context.run.settings.format).length;
  return regions.map(({ region, slice }, nth) => {
    // The last one goes on through the unplaced reads.
    const window =
      nth < regions.length - 1
        ? { region, slice }
        : {
            region: { ...region, to: ALL_UNPLACED.to },
            slice: { ...slice, end, records: counts.records - slice.first },
          };
    return {
      key: digest(context.keys.metrics(sample), region),
      label: `${sample.name}, region ${nth + 1}`,
      amount: window.slice.records,
      reads,
      window,
    };
  });
}
