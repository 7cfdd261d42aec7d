import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import pMap from 'p-map';
import { KIB } from '../numbers.ts';
import type { ClusterBatch } from './fastq-writer.ts';
import type { Tile } from './tile-reader.ts';

/** Not a power of two, which would put every cycle of a cluster in the same few lines of the cache. */
const BATCH_CLUSTERS = 32 * KIB + 64;
const CYCLES_IN_FLIGHT = 4;

/**
 * A tile is stored by cycle and written by cluster, and can be over a gigabyte. So it is laid out in a scratch file,
 * and read back a batch at a time. Each batch overwrites the one before.
 */
export async function* clusterBatches(
  number: number,
  tile: Tile,
  cycles: readonly number[],
  scratch: string,
): AsyncGenerator<ClusterBatch> {
  const { passed, positions } = tile;
  const descriptor = openSync(scratch, 'w+');
  try {
    const failures: unknown[] = [];
    const spool = async (cycle: number, nth: number): Promise<void> => {
      if (failures.length > 0) return;
      const calls = await tile.calls(cycle);
      for (let done = 0; done < calls.length; )
        done += writeSync(descriptor, calls, done, calls.length - done, nth * passed.length + done);
    };
    // Every read must have ended before the descriptor is closed.
    await pMap(cycles, (cycle, nth) => spool(cycle, nth).catch((error: unknown) => failures.push(error)), {
      concurrency: CYCLES_IN_FLIGHT,
    });
    if (failures.length > 0) throw failures[0];

    const stride = Math.min(BATCH_CLUSTERS, passed.length);
    const calls = new Uint8Array(stride * cycles.length);
    for (let first = 0; first < passed.length; first += stride) {
      const count = Math.min(stride, passed.length - first);
      for (let nth = 0; nth < cycles.length; nth++) {
        if (readSync(descriptor, calls, nth * stride, count, nth * passed.length + first) < count)
          throw new Error(`${scratch} lost some of its bytes.`);
      }
      yield {
        tile: number,
        calls,
        stride,
        passed: passed.subarray(first, first + count),
        positions: positions.subarray(2 * first),
      };
    }
  } finally {
    closeSync(descriptor);
  }
}
