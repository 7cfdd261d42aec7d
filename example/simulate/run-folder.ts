import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { groupBy } from '../../lib/collections.ts';
import { bgzfFile } from '../../lib/formats/bgzf/block.ts';
import type { LaneFiles } from '../../lib/illumina/run-folder.ts';
import { sum } from '../../lib/numbers.ts';
import type { Random } from './random.ts';

export interface SimulatedTile {
  readonly lane: number;
  readonly tile: number;
  /** For each cycle, a .bcl byte for each cluster. */
  readonly cycles: readonly Uint8Array[];
  readonly passed: Uint8Array;
}

export interface SimulatedRead {
  readonly cycles: number;
  readonly isIndex?: boolean;
  readonly isReverseComplement?: boolean;
}

/** The four qualities that a simulated .cbcl can hold. */
const BINNED_QUALITIES = [0, 12, 23, 37];

export function callOf(base: string, quality: number): number {
  return base === 'N' ? 0 : (quality << 2) | 'ACGT'.indexOf(base);
}

export function runInfoXml(reads: readonly SimulatedRead[], layout = ''): string {
  const flag = (name: string, value: boolean | undefined): string =>
    value === undefined ? '' : ` ${name}="${value ? 'Y' : 'N'}"`;
  const lines = reads.map(
    ({ cycles, isIndex = false, isReverseComplement }, nth) =>
      `<Read Number="${nth + 1}" NumCycles="${cycles}"${flag('IsIndexedRead', isIndex)}${flag('IsReverseComplement', isReverseComplement)}/>`,
  );
  const run = [
    '<Flowcell>HSIMUDSXX</Flowcell>',
    '<Instrument>SIM01</Instrument>',
    '<Reads>',
    ...lines,
    '</Reads>',
    layout,
  ];
  return `<?xml version="1.0"?>\n<RunInfo Version="5">\n<Run Id="simulated" Number="7">\n${run.join('\n')}\n</Run>\n</RunInfo>\n`;
}

function words(...values: readonly number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

/** Cluster n is named by x = 1000 + 10 × (n mod 1000), and y = 1000 + 10 × ⌊n ÷ 1000⌋. */
function places(clusters: number): Buffer {
  return Buffer.from(
    Float32Array.from({ length: 2 * clusters }, (_, at) => (at % 2 === 0 ? (at / 2) % 1000 : Math.floor(at / 2000)))
      .buffer,
  );
}

/** Writes the base calls of one lane, or of some of its tiles, as each family of sequencers does. */
export function writeLane(folder: string, tiles: readonly SimulatedTile[], calls: LaneFiles['calls']): void {
  const write = (location: string, ...pieces: Uint8Array[]): void => {
    fs.mkdirSync(path.dirname(location), { recursive: true });
    fs.writeFileSync(location, Buffer.concat(pieces));
  };
  // Names are spelled out here, so that the reader's are held against something.
  const lane = tiles[0]?.lane;
  const [intensities, base] = [`${folder}/Data/Intensities`, `${folder}/Data/Intensities/BaseCalls/L00${lane}`];
  const units = calls === 'bcl.bgzf' ? [tiles] : tiles.map((tile) => [tile]);
  for (const unit of units) {
    const stem = calls === 'bcl.bgzf' ? `s_${lane}` : `s_${lane}_${unit[0]?.tile}`;
    const count = sum(unit.map(({ passed }) => passed.length));
    write(`${base}/${stem}.filter`, words(0, 3, count), ...unit.map(({ passed }) => passed));
    const locs = calls === 'cbcl' ? `${intensities}/s.locs` : `${intensities}/L00${lane}/${stem}.locs`;
    write(locs, words(1, 0x3f800000, count), ...unit.map(({ passed }) => places(passed.length)));
    for (let cycle = 1; calls !== 'cbcl' && cycle <= (unit[0]?.cycles.length ?? 0); cycle++) {
      const bcl = Buffer.concat([words(count), ...unit.flatMap(({ cycles }) => cycles[cycle - 1] ?? [])]);
      if (calls === 'bcl.bgzf') write(`${base}/${String(cycle).padStart(4, '0')}.bcl.bgzf`, bgzfFile(bcl));
      else write(`${base}/C${cycle}.1/${stem}.${calls}`, calls === 'bcl' ? bcl : gzipSync(bcl, { level: 1 }));
    }
  }
  if (calls === 'bcl.bgzf')
    write(`${base}/s_${lane}.bci`, words(...tiles.flatMap(({ tile, passed }) => [tile, passed.length])));
  for (const [surface, own] of calls === 'cbcl' ? groupBy(tiles, ({ tile }) => Math.floor(tile / 1000)) : []) {
    for (let cycle = 1; cycle <= own[0].cycles.length; cycle++)
      write(`${base}/C${cycle}.1/L00${lane}_${surface}.cbcl`, ...cbcl(own, cycle));
  }
}

/** As on a NovaSeq, failed clusters are dropped once the first 25 cycles have shown which they are. */
function cbcl(tiles: readonly SimulatedTile[], cycle: number): Buffer[] {
  const isFiltered = cycle > 25;
  const blocks = tiles.map(({ tile, cycles, passed }) => {
    const calls = cycles[cycle - 1]?.filter((_, cluster) => !isFiltered || passed[cluster]) ?? [];
    const half = (call = 0): number => (BINNED_QUALITIES.indexOf(call >> 2) << 2) | (call & 3);
    const packed = Uint8Array.from(
      { length: Math.ceil(calls.length / 2) },
      (_, at) => half(calls[2 * at]) | (half(calls[2 * at + 1]) << 4),
    );
    const compressed = gzipSync(packed);
    return { compressed, entry: words(tile, calls.length, packed.length, compressed.length) };
  });
  const bins = words(4, ...BINNED_QUALITIES.flatMap((quality, bin) => [bin, quality]), tiles.length);
  const rest = Buffer.concat([
    Buffer.from([2, 2]),
    bins,
    ...blocks.map(({ entry }) => entry),
    Buffer.from([Number(isFiltered)]),
  ]);
  return [Buffer.from([1, 0]), words(6 + rest.length), rest, ...blocks.map(({ compressed }) => compressed)];
}

/** Random barcodes that differ from each other in at least three bases. */
export function distinctBarcodes(random: Random, count: number, length: number): string[] {
  const barcodes: string[] = [];
  while (barcodes.length < count) {
    const next = random.bases(length);
    if (barcodes.every((other) => [...other].filter((base, at) => base !== next[at]).length >= 3)) barcodes.push(next);
  }
  return barcodes;
}
