import * as z from 'zod';
import { groupBy } from '../collections.ts';
import { InputError } from '../errors.ts';
import { MAX_CONTIG_LENGTH } from './genome.ts';
import { Intervals } from './intervals.ts';

/** 0-based, and up to but not including `end`. The contig "*" stands for the unplaced reads. */
export const Interval = z.object({ contig: z.string(), start: z.number(), end: z.number() });
export type Interval = z.infer<typeof Interval>;

export const UNPLACED_NAME = '*';

/**
 * A region as samtools takes it: chr1, chr1:5000 (to the end), chr1:5,000-6,000, {odd:name}:1-2, or *.
 * `nameOf` gives the file's own name for a contig, if it has it.
 */
export function parseRegion(text: string, nameOf: (name: string) => string | undefined, file: string): Interval {
  const whole = text === UNPLACED_NAME ? text : nameOf(text.replace(/^\{(.*)\}$/, '$1'));
  if (whole !== undefined) return { contig: whole, start: 0, end: MAX_CONTIG_LENGTH };
  const [, name = text, first = '', last = ''] = /^\{?(.+?)\}?:([\d,]*)(?:-([\d,]*))?$/.exec(text) ?? [];
  const contig = nameOf(name);
  if (contig === undefined)
    throw new InputError(
      `The region "${text}": ${file} has no contig ${name}. Write it as contig:start-end, with a name from the header.`,
    );
  const number = (digits: string, absent: number): number =>
    digits === '' ? absent : Number(digits.replaceAll(',', ''));
  const [start, end] = [
    Math.max(0, number(first, 1) - 1),
    Math.min(MAX_CONTIG_LENGTH, number(last, MAX_CONTIG_LENGTH)),
  ];
  if (end <= start) throw new InputError(`The region "${text}" ends before it starts. Swap the two numbers.`);
  return { contig, start, end };
}

/** Tells whether a record overlaps any of some intervals. */
export function overlapTest(intervals: readonly Interval[]): (contig: string, start: number, end: number) => boolean {
  const byContig = new Map(
    [...groupBy(intervals, ({ contig }) => contig)].map(([name, own]) => [
      name,
      new Intervals(own.map(({ start, end }) => ({ from: start, to: end }))),
    ]),
  );
  return (contig, start, end) => byContig.get(contig)?.overlaps(start, end) ?? false;
}
