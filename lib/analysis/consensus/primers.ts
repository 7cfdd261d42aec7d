import type { BedRow } from '../../formats/bed.ts';
import { regionOf } from '../../formats/bed.ts';
import type { Region } from '../../formats/genome.ts';
import { Intervals } from '../../formats/intervals.ts';
import { firstIndex } from '../../numbers.ts';

/** A read that starts this little before a primer still comes from it. */
const SLACK = 5;

/** The primers of an amplicon scheme. Their bases are the oligo's, not the sample's. */
export class Primers {
  readonly #left: readonly Region[];
  readonly #right: readonly Region[];

  /** A row's side is its strand, or else LEFT or RIGHT in its name. One with neither is clipped from both ends. */
  constructor(rows: readonly BedRow[]) {
    const sideOf = ({ rest: [name = '', , strand] }: BedRow): string | undefined =>
      strand === '+' || strand === '-' ? strand : /_LEFT/i.test(name) ? '+' : /_RIGHT/i.test(name) ? '-' : undefined;
    const except = (side: string): readonly Region[] =>
      new Intervals(rows.filter((row) => sideOf(row) !== side).map(regionOf)).regions;
    [this.#left, this.#right] = [except('-'), except('+')];
  }

  /** What is left of an alignment without the primers that it starts or ends in. */
  clip({ from, to }: Region): Region {
    const left = this.#left[firstIndex(this.#left.length, (nth) => (this.#left[nth]?.to ?? 0) > from)];
    const right = this.#right[firstIndex(this.#right.length, (nth) => (this.#right[nth]?.from ?? 0) >= to) - 1];
    return {
      from: left !== undefined && from >= left.from - SLACK ? left.to : from,
      to: right !== undefined && to <= right.to + SLACK ? right.from : to,
    };
  }
}
