import type { Bytes } from '../../bytes.ts';
import { clamp } from '../../numbers.ts';
import { type Contig, type Coordinate, contigAt, positionAt, UNPLACED } from '../genome.ts';

// A rewritten reference has bare names, upper-case bases and lines of one length. So its contigs say where
// every base is.

export const LINE_BASES = 60;

/** Where each contig's first base is. */
export function contigStarts(contigs: readonly Contig[]): number[] {
  let offset = 0;
  return contigs.map(({ name, length }) => {
    const start = offset + name.length + 2;
    offset = start + length + Math.ceil(length / LINE_BASES);
    return start;
  });
}

/** The text of the .fai file. With `end`, the contig that it lies in seems to stop there. */
export function faidx(contigs: readonly Contig[], end: Coordinate = UNPLACED): string {
  const starts = contigStarts(contigs);
  const lines = contigs.map(({ name, length }, id) => {
    const width = Math.min(length, LINE_BASES);
    return `${[name, id === contigAt(end) ? clamp(positionAt(end), width, length) : length, starts[id], width, width + 1].join('\t')}\n`;
  });
  return lines.join('');
}

/** All the bases of a rewritten reference, end to end, without names or line feeds. */
export async function* basesOf(fasta: Bytes): AsyncGenerator<Buffer> {
  let inName = false;
  for await (const chunk of fasta) {
    const bases = Buffer.allocUnsafe(chunk.length);
    let count = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at] ?? 0;
      if (byte === 0x0a) inName = false;
      else if (byte === 0x3e) inName = true;
      else if (!inName) bases[count++] = byte;
    }
    yield bases.subarray(0, count);
  }
}
