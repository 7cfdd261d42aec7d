import { constants, gunzipSync } from 'node:zlib';
import pMap from 'p-map';
import { compressionOf } from '../formats/compression.ts';
import { KIB, sum } from '../numbers.ts';
import { LOOKUPS_IN_FLIGHT } from '../run/records.ts';
import type { Sample } from '../run/run.ts';
import { readStart } from '../storage/small-files.ts';
import type { Store, StoredFile } from '../storage/store.ts';

export interface LaneSize {
  readonly bytes: number;
  readonly bases: number;
  readonly reads: number;
}

export interface SampleOf<Lane> extends Pick<Sample, 'status' | 'patient'> {
  readonly lanes: readonly Lane[];
}

export interface SubjectSize {
  readonly samples: readonly SampleOf<LaneSize>[];
  readonly referenceBases: number;
}

const SAMPLE_BYTES = 256 * KIB;
/** For files that cannot be looked into without a tool: typical reads of 150 bases. */
const TYPICAL = { expansion: 4, basesPerByte: 0.42, readLength: 150, bamBasesPerByte: 1.6, cramBasesPerByte: 4 };

/** It looks only at the files' starts: counting would take as long as sharding. */
export async function subjectSize(
  store: Store,
  samples: readonly SampleOf<{ readonly files: readonly StoredFile[] }>[],
  reference: StoredFile,
): Promise<SubjectSize> {
  return {
    samples: await pMap(
      samples,
      async (sample) => ({
        ...sample,
        lanes: await pMap(sample.lanes, ({ files }) => laneSize(store, files), { concurrency: LOOKUPS_IN_FLIGHT }),
      }),
      { concurrency: 1 },
    ),
    referenceBases: await referenceBases(store, reference),
  };
}

async function laneSize(store: Store, files: readonly StoredFile[]): Promise<LaneSize> {
  const sizes = await Promise.all(files.map((file) => fastqSize(store, file)));
  const total = (field: keyof LaneSize): number => sum(sizes.map((size) => size[field]));
  return { bytes: total('bytes'), bases: total('bases'), reads: total('reads') };
}

export async function referenceBases(store: Store, file: StoredFile): Promise<number> {
  // A human reference begins with a run of N, which says nothing about how the rest compresses.
  return compressionOf(await readStart(store, file, KIB)) === 'none' ? file.size * (60 / 61) : file.size * 3.3;
}

async function fastqSize(store: Store, file: StoredFile): Promise<LaneSize> {
  const start = await readStart(store, file, SAMPLE_BYTES);
  const text = plainText(start);
  const basesPerByte =
    start.toString('latin1', 0, 4) === 'CRAM'
      ? TYPICAL.cramBasesPerByte
      : text.startsWith('BAM\x01') && TYPICAL.bamBasesPerByte;
  if (basesPerByte)
    return {
      bytes: file.size,
      bases: file.size * basesPerByte,
      reads: (file.size * basesPerByte) / TYPICAL.readLength,
    };
  const lengths = text.split('\n').flatMap((line, index) => (index % 4 === 1 ? line.length : []));
  if (lengths.length > 1) {
    const scale = file.size / start.length;
    return { bytes: file.size, bases: scale * sum(lengths), reads: scale * lengths.length };
  }
  const bases = file.size * TYPICAL.expansion * TYPICAL.basesPerByte;
  return { bytes: file.size, bases, reads: bases / TYPICAL.readLength };
}

/** Empty where it cannot be had. Whatever is wrong with a file, sharding will say it better. */
function plainText(start: Buffer): string {
  if (compressionOf(start) === 'none') return start.toString('latin1');
  try {
    return gunzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: 100 * SAMPLE_BYTES }).toString(
      'latin1',
    );
  } catch {
    return '';
  }
}
