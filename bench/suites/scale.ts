import { Random } from '../../example/simulate/random.ts';
import { simulateReads } from '../../example/simulate/reads.ts';
import { haplotypesOf, simulateVariants } from '../../example/simulate/variants.ts';
import { largest } from '../../lib/numbers.ts';
import { type Finding, printMeasurements, type Suite } from '../findings.ts';
import { freshRun, rerun, runJsonOf, warmCache } from '../shardseq-runs.ts';
import { basesIn, CHRX, cached, humanReads, indexedReference, workloadIn, writeReads } from '../workloads.ts';
import { SHARDING } from './pipeline.ts';

/** Whether time and memory stay in proportion. Each run is long, and is made once. */
export const scale: Suite = {
  needs: { [CHRX]: 'smalt-examples', prlimit: 'util-linux' },
  run: async () => [...(await tenfold()), ...(await awkward())],
};

/** With minimap2, so that the product's own stages are as large a part of the time as they can be. */
async function tenfold(): Promise<Finding[]> {
  const options = [...SHARDING, '--aligner', 'minimap2'];
  const [wide, large] = [humanReads('wide'), humanReads('tenfold')];
  await warmCache(wide, 'minimap2');
  const [once, tenTimes] = [await freshRun('once', wide, options), await freshRun('tenfold', large, options)];
  printMeasurements('With minimap2', { '300,000 pairs': once, '3,000,000 pairs': tenTimes });
  return [
    { measure: 'ten times the reads: time ÷ time', value: tenTimes.seconds / once.seconds, atMost: 11 },
    { measure: 'MB in the largest Node process', value: once.nodeMemory / 1e6, atMost: 300 },
    { measure: 'ten times the reads: MB in the largest Node process', value: tenTimes.nodeMemory / 1e6, atMost: 300 },
    { measure: 'ten times the reads: peak work disk ÷ gzipped input', value: tenTimes.disk / large.bytes, atMost: 2.5 },
  ];
}

/** A locus at over 100,000×, 5% unplaced reads and 1,000 sorted runs, with only 128 files open in any process. */
async function awkward(): Promise<Finding[]> {
  const genome = new Map([['chrX', basesIn(CHRX).slice(10_000_000, 11_000_000)]]);
  const folder = cached('awkward', (draft) => {
    const random = new Random(5);
    const haplotypes = haplotypesOf(genome, simulateVariants(random, genome, 100));
    const locus = [haplotypes[0]?.slice(500_000, 500_420) ?? ''];
    // Half of every shard comes from the locus, so that each run has a slice of it.
    for (let lane = 1; lane <= 1000; lane++) {
      writeReads(draft, simulateReads(random, haplotypes, { lane, pairs: 120, foreign: 0.1 }));
      writeReads(draft, simulateReads(random, locus, { lane: 1000 + lane, pairs: 120, foreign: 0 }));
    }
  });
  const workload = workloadIn(
    folder,
    indexedReference('megabase', () => genome),
  );
  // Marking would leave the caller few reads of the locus, so it is run both ways. The second run only sorts and calls.
  const options = ['--shard-bases', 72_000, '--keep-work'];
  const limit = ['prlimit', '--nofile=128'];
  const runs = {
    'duplicates marked': await freshRun('awkward', workload, options, limit),
    'then unmarked': await rerun('awkward', workload, [...options, '--no-mark-duplicates'], limit),
  };
  printMeasurements('An awkward sample', runs);
  const { inputs, counts, cappedLoci } = runJsonOf('awkward');
  return [
    { measure: 'awkward: sorted runs', value: inputs.lanes[0]?.shards ?? 0, atLeast: 1000 },
    { measure: 'awkward: share of reads unmapped', value: 1 - counts.mapped / counts.reads, atLeast: 0.045 },
    {
      measure: 'awkward: depth of the capped locus in run.json',
      value: largest(cappedLoci.map(({ depth }) => depth)),
      atLeast: 100_000,
    },
    {
      measure: 'awkward: MB in the largest Node process',
      value: largest(Object.values(runs).map(({ nodeMemory }) => nodeMemory)) / 1e6,
      atMost: 300,
    },
  ];
}
