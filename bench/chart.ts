import fs from 'node:fs';
import path from 'node:path';
import { largest } from '../lib/numbers.ts';
import { DATA } from './workloads.ts';

const [WIDTH, LABELS, ROW] = [640, 160, 26];

/** Seconds by contender for each workload, as bars. docs/performance.svg is a copy of what it writes. */
export function writeChart(groups: Readonly<Record<string, Readonly<Record<string, number>>>>): void {
  const scale = (WIDTH - LABELS - 70) / largest(Object.values(groups).flatMap(Object.values));
  const shapes = ['<text x="12" y="24" font-size="16" font-weight="bold">Wall time from FASTQ</text>'];
  let y = 30;
  for (const [title, bars] of Object.entries(groups)) {
    y += 1.2 * ROW;
    shapes.push(`<text x="12" y="${y}" font-weight="bold">${title}</text>`);
    for (const [name, seconds] of Object.entries(bars)) {
      y += ROW;
      const [length, fill] = [Math.round(seconds * scale), name.startsWith('shardseq') ? '#1f6fb2' : '#a7adb4'];
      shapes.push(
        `<text x="${LABELS - 8}" y="${y}" text-anchor="end">${name}</text>`,
        `<rect x="${LABELS}" y="${y - 15}" width="${length}" height="20" fill="${fill}"/>`,
        `<text x="${LABELS + length + 6}" y="${y}">${seconds.toFixed(1)} s</text>`,
      );
    }
  }
  const frame = `xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${Math.round(y + ROW)}" font-family="sans-serif" font-size="13"`;
  const svg = [
    `<svg ${frame}>`,
    '<title>Wall time from FASTQ</title>',
    '<rect width="100%" height="100%" fill="white"/>',
    ...shapes,
    '</svg>\n',
  ];
  fs.writeFileSync(path.join(DATA, 'performance.svg'), svg.join('\n'));
}
