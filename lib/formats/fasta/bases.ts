import { type Contig, contigFinder } from '../genome.ts';
import { contigStarts, LINE_BASES } from './layout.ts';

const PAGE_LINES = 512;
const PAGE_BASES = PAGE_LINES * LINE_BASES;

/** Upper-case bases from `start` up to `end`, 0-based. Shorter where the contig ends. */
export type ContigBases = (start: number, end: number) => string;

/** Random access to a rewritten reference. It is quick for places that come in order. */
export class ReferenceBases {
  readonly contigs: readonly Contig[];
  readonly #find: (name: string) => number | undefined;
  readonly #starts: readonly number[];
  readonly #read: (offset: number, length: number) => Buffer;

  constructor(contigs: readonly Contig[], read: (offset: number, length: number) => Buffer) {
    this.contigs = contigs;
    this.#find = contigFinder(contigs);
    this.#starts = contigStarts(contigs);
    this.#read = read;
  }

  /** The reference's own name for a contig, which may be in the other `chr` convention. */
  nameOf(contig: string): string | undefined {
    return this.contigs[this.#find(contig) ?? -1]?.name;
  }

  of(contig: string): ContigBases | undefined {
    const id = this.#find(contig) ?? -1;
    const [length, offset] = [this.contigs[id]?.length, this.#starts[id]];
    if (length === undefined || offset === undefined) return undefined;
    let [from, held] = [0, ''];
    return (wantedStart, wantedEnd) => {
      const [start, end] = [Math.max(0, wantedStart), Math.min(length, wantedEnd)];
      if (start >= end) return '';
      if (start < from || end > from + held.length) {
        // A little before too, since an indel is shifted to the left.
        const line = Math.max(0, Math.floor(start / LINE_BASES) - 8);
        from = line * LINE_BASES;
        const count = Math.min(length, end + PAGE_BASES) - from;
        held = this.#read(offset + line * (LINE_BASES + 1), count + Math.floor(count / LINE_BASES))
          .toString('latin1')
          .replaceAll('\n', '');
      }
      return held.slice(start - from, end - from);
    };
  }
}
