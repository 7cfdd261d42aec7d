import fs from 'node:fs';
import path from 'node:path';
import { score } from '../../example/score.ts';
import type { FitErrors } from '../../example/simulate/pair-counts.ts';
import { fitErrors } from '../../example/simulate/pair-counts.ts';
import { Random } from '../../example/simulate/random.ts';
import type { Karyotype, TrueSegment, TumourOptions } from '../../example/simulate/tumour.ts';
import {
  ploidyOf,
  shareRight,
  simulateKaryotype,
  simulateMutations,
  simulateTumourReads,
} from '../../example/simulate/tumour.ts';
import type { Variant } from '../../example/simulate/variants.ts';
import { simulateVariants } from '../../example/simulate/variants.ts';
import { PurityJson } from '../../lib/analysis/copy-number/purity-json.ts';
import { csvText } from '../../lib/formats/sheet/table.ts';
import { largest, rounded } from '../../lib/numbers.ts';
import type { Finding, Suite } from '../findings.ts';
import { freshRun, outOf } from '../shardseq-runs.ts';
import { basesIn, CHRX, cached, indexedReference, writeReads } from '../workloads.ts';

const STRETCH = { from: 12_000_000, to: 14_000_000 };
const PURITY_GRID = [0.2, 0.4, 0.7, 0.95];
/** The fit's constants were chosen on seeds under 100. */
const REPORTED_SEEDS = [101, 102, 103];
const FROM_READS = [
  { name: 'diploid', purity: 0.4 },
  { name: 'doubled', purity: 0.7 },
] as const;

interface Truth {
  readonly mutations: Variant[];
  readonly karyotypes: Record<Karyotype, TrueSegment[]>;
}

/** The accuracy of somatic calls and of the purity fit, on simulated tumours. */
export const tumours: Suite = {
  needs: { [CHRX]: 'smalt-examples' },
  async run() {
    const reference = indexedReference('chrX', () => new Map([['chrX', basesIn(CHRX)]]));
    const folder = patient();
    const truth = JSON.parse(fs.readFileSync(path.join(folder, 'truth.json'), 'utf8')) as Truth;
    await freshRun('tumours', { sheet: path.join(folder, 'samples.csv'), reference, reads: [], bytes: 0 }, []);
    const result = (name: string, suffix: string): string => outOf(`tumours/${name}/${name}${suffix}`);
    const f1 = (isIndel: boolean): number =>
      score(
        result('clones', '.somatic.vcf.gz'),
        truth.mutations,
        ({ ref, alt }) => (ref.length !== alt.length) === isIndel,
      ).f1;
    const fromReads = FROM_READS.flatMap(({ name, purity }) => {
      const fit = PurityJson.parse(JSON.parse(fs.readFileSync(result(name, '.purity.json'), 'utf8')));
      const errors = {
        purity: Math.abs((fit.purity ?? 0) - purity),
        ploidy: Math.abs((fit.ploidy ?? 0) - ploidyOf(truth.karyotypes[name])),
        shareRight: shareRight(truth.karyotypes[name], segmentsIn(result(name, '.cnv.tsv'))),
      };
      return fitFindings(`${name} at ${purity}, from reads`, [errors]);
    });
    const fromCounts = FROM_READS.flatMap(({ name }) =>
      PURITY_GRID.flatMap((purity) =>
        fitFindings(
          `${name} at ${purity}, worst of ${REPORTED_SEEDS.length} from counts`,
          REPORTED_SEEDS.map((seed) => fitErrors(seed, purity, name, 240)),
        ),
      ),
    );
    return [
      { measure: 'somatic SNVs at 10% to 50%: F1', value: f1(false), atLeast: 0.95 },
      { measure: 'somatic indels at 10% to 50%: F1', value: f1(true), atLeast: 0.85 },
      {
        measure: 'a normal against itself: passing calls per Mb',
        value: (1e6 * score(result('again', '.somatic.vcf.gz'), []).extra) / (STRETCH.to - STRETCH.from),
        atMost: 0.999,
      },
      ...fromReads,
      ...fromCounts,
    ];
  },
};

function fitFindings(name: string, errors: readonly FitErrors[]): Finding[] {
  return [
    {
      measure: `${name}: error in purity`,
      value: rounded(largest(errors.map(({ purity }) => purity)), 6),
      atMost: 0.03,
    },
    { measure: `${name}: error in ploidy`, value: largest(errors.map(({ ploidy }) => ploidy)), atMost: 0.15 },
    {
      measure: `${name}: share with the right copy number`,
      value: Math.min(...errors.map((one) => one.shareRight)),
      atLeast: 0.95,
    },
  ];
}

function segmentsIn(table: string): TrueSegment[] {
  return fs
    .readFileSync(table, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => {
      const [contig = '', start, end, , major, minor] = line.split('\t');
      return { contig, start: Number(start) - 1, end: Number(end), copies: [Number(major), Number(minor)] };
    });
}

/** One normal at 30×, a second reading of it, and three tumours at 60×, each with its own GC bias. */
function patient(): string {
  return cached('patient', (folder) => {
    const random = new Random(109);
    const { from, to } = STRETCH;
    const genome = new Map([['chrX', basesIn(CHRX).slice(from, to)]]);
    const germline = simulateVariants(random, genome, 800);
    const rows = [['patient', 'sample', 'status', 'fastq_1', 'fastq_2']];
    const sequence = (name: string, options: Partial<TumourOptions>): void => {
      fs.mkdirSync(path.join(folder, name));
      writeReads(
        path.join(folder, name),
        simulateTumourReads(random, genome, {
          germline,
          mutations: [],
          segments: [],
          purity: 0,
          depth: 60,
          gcBias: 2,
          ...options,
        }),
      );
      rows.push(['P', name, name === 'normal' ? '0' : '1', `${name}/S_1.fastq.gz`, `${name}/S_2.fastq.gz`]);
    };
    sequence('normal', { depth: 30, gcBias: 1 });
    sequence('again', { depth: 30 });
    // Ten copies of each haplotype stand for ten clones, so a mutation on k of them has a fraction of k in 20.
    const clones: TrueSegment[] = [{ contig: 'chrX', start: 0, end: to - from, copies: [10, 10] }];
    const mutations = simulateMutations(random, genome, germline, clones, 1500, () => 2 + random.below(9));
    sequence('clones', { segments: clones, mutations, purity: 1 });
    const karyotypes = FROM_READS.map(({ name, purity }) => {
      const segments = simulateKaryotype(random, [{ name: 'chrX', length: to - from }], name, 170_000);
      sequence(name, {
        segments,
        purity,
        mutations: simulateMutations(random, genome, germline, segments, 20_000, (copies) =>
          random.below(2) === 0 ? copies : 1,
        ),
      });
      return [name, segments.map((segment) => ({ ...segment, start: from + segment.start, end: from + segment.end }))];
    });
    fs.writeFileSync(path.join(folder, 'samples.csv'), csvText(rows));
    const placed = mutations.map((mutation) => ({ ...mutation, position: from + mutation.position }));
    fs.writeFileSync(
      path.join(folder, 'truth.json'),
      JSON.stringify({ mutations: placed, karyotypes: Object.fromEntries(karyotypes) }),
    );
  });
}
