import { InputError } from '../errors.ts';
import { grouped } from '../numbers.ts';
import { type Contig, contigFinder, coordinate, type Region } from './genome.ts';

export interface BedRow {
  readonly contig: number;
  readonly start: number;
  readonly end: number;
  /** The columns from the fourth on. */
  readonly rest: readonly string[];
}

export interface Bed {
  readonly rows: BedRow[];
  /** Names in the file that the reference has under neither `chr` convention. */
  readonly unknownContigs: string[];
}

export function parseBed(text: string, contigs: readonly Contig[], file: string): Bed {
  const find = contigFinder(contigs);
  const rows: BedRow[] = [];
  const unknown = new Set<string>();
  text.split(/\r\n|\r|\n/).forEach((line, index) => {
    if (/^\s*(#|$|track(\s|$)|browser\s)/.test(line)) return;
    const refuse = (problem: string): InputError => new InputError(`${file}, line ${grouped(index + 1)}: ${problem}`);
    const [name = '', first = '', last = '', ...rest] = line.trim().split(/\s+/);
    if (rows.length + unknown.size === 0 && /start$/i.test(first) && /(end|stop)$/i.test(last)) return;
    if (!/^\d+$/.test(first) || !/^\d+$/.test(last)) {
      throw refuse('expected a contig, a start and an end, in plain digits and separated by tabs. Is the file BED?');
    }
    const [start, end, contig] = [Number(first), Number(last), find(name)];
    if (end < start) throw refuse(`the end, ${end}, lies before the start, ${start}. Swap them.`);
    if (contig === undefined) {
      unknown.add(name);
      return;
    }
    const length = contigs[contig]?.length ?? 0;
    if (start >= length) throw refuse(`${name} has only ${grouped(length)} bases. Is the file for another assembly?`);
    if (end > start) rows.push({ contig, start, end: Math.min(end, length), rest });
  });
  if (rows.length === 0) {
    const found =
      unknown.size === 0 ? 'it has no intervals' : `it names ${[...unknown][0]}, the reference ${contigs[0]?.name}`;
    throw new InputError(`${file} covers nothing in the reference: ${found}. Give a BED file for this reference.`);
  }
  return { rows, unknownContigs: [...unknown] };
}

export function regionOf({ contig, start, end }: BedRow): Region {
  return { from: coordinate(contig, start), to: coordinate(contig, end) };
}
