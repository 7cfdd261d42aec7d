import path from 'node:path';
import { simulateGenome, toFasta } from '../../example/simulate/genome.ts';
import { Random } from '../../example/simulate/random.ts';
import { simulateReads } from '../../example/simulate/reads.ts';
import { callOf, distinctBarcodes, runInfoXml, writeLane } from '../../example/simulate/run-folder.ts';
import { haplotypesOf, simulateVariants } from '../../example/simulate/variants.ts';
import { evenGroups } from '../../lib/collections.ts';
import { reverseComplement } from '../../lib/formats/dna.ts';
import { linesOf, succeed } from './commands.ts';
import { newFolder, put } from './files.ts';
import { textOf } from './vcf.ts';

export const DUAL = [{ cycles: 40 }, { cycles: 8, isIndex: true }, { cycles: 8, isIndex: true }, { cycles: 40 }];

/** A cluster is the bases of all its cycles. It fails the filter if it starts with "!". */
export function runFolder(
  clusters: string[],
  sheet: string,
  { reads = DUAL, calls = 'bcl', lanes = [1], tiles = [1101, 1102, 2101], layout = '' } = {},
) {
  const folder = path.join(newFolder(), 'run');
  put(folder, 'RunInfo.xml', runInfoXml(reads, layout));
  put(folder, 'SampleSheet.csv', sheet);
  evenGroups(clusters, lanes.length).forEach((ofLane, nth) => {
    const simulated = evenGroups(ofLane, tiles.length).map((ofTile, number) => {
      const bases = ofTile.map((cluster) => cluster.replace('!', ''));
      const cycles = [...bases[0]].map((_, at) =>
        Uint8Array.from(bases, (cluster) => callOf(cluster[at], at % 10 === 9 ? 23 : 37)),
      );
      return {
        lane: lanes[nth],
        tile: tiles[number],
        cycles,
        passed: Uint8Array.from(ofTile, (cluster) => Number(cluster[0] !== '!')),
      };
    });
    writeLane(folder, simulated, calls);
  });
  return folder;
}

export async function demuxInto(folder: string, ...options: (string | number)[]) {
  const out = newFolder();
  await succeed(['demux', folder, '--out', out, ...options]);
  return out;
}

export function fastqRecords(...names: string[]) {
  const lines = linesOf(textOf(path.join(...names)));
  return Array.from({ length: lines.length / 4 }, (_, nth) => ({
    title: lines[4 * nth],
    bases: lines[4 * nth + 1],
    qualities: lines[4 * nth + 3],
  }));
}

/** Two lanes of three people's reads from one small genome, with i5 reversed. Each has known variants. */
export function sequencedPeople() {
  const random = new Random(8);
  const { genome } = simulateGenome(random, { chr1: 6000 });
  const [i7s, i5s] = [distinctBarcodes(random, 3, 8), distinctBarcodes(random, 3, 8)];
  const people = i7s.map((i7, nth) => ({
    name: `person${nth + 1}`,
    i7,
    i5: i5s[nth],
    variants: simulateVariants(random, genome, 500),
  }));
  const clusters = people.flatMap(({ i7, i5, variants }) =>
    [...simulateReads(random, haplotypesOf(genome, variants), { pairs: 1800, length: 75 })].flatMap((mates) => {
      const [first, second] = mates.map((text) => linesOf(text).filter((_, line) => line % 4 === 1));
      return first.map(
        (bases, nth) =>
          `${nth % 12 === 0 ? '!' : ''}${bases}${nth % 50 === 1 ? random.bases(8) : i7}${reverseComplement(i5)}${second[nth]}`,
      );
    }),
  );
  const shuffled = clusters
    .map((cluster) => [random.fraction(), cluster])
    .sort((a, b) => a[0] - b[0])
    .map(([, cluster]) => cluster);
  const sheet = `[Data]\nSample_ID,index,index2\n${people.map(({ name, i7, i5 }) => `${name},${i7},${i5}\n`).join('')}`;
  const reads = DUAL.map((read) => (read.isIndex ? read : { cycles: 75 }));
  return {
    people,
    clusters,
    reference: put(newFolder(), 'ref.fa', toFasta(genome)),
    folder: runFolder(shuffled, sheet, { reads, calls: 'cbcl', lanes: [1, 2] }),
  };
}
