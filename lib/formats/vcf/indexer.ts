import type { BlockMap } from '../bgzf/block-map.ts';
import type { Coordinate } from '../genome.ts';
import { CoordinateOrder, coordinate } from '../genome.ts';
import type { BinningIndex } from '../index/binning.ts';
import { IndexBuilder } from '../index/builder.ts';
import { OutOfOrderError, VcfOrder } from './order.ts';

export interface IndexedVcf {
  /** Its contigs are numbered in the order that they came. */
  readonly index: BinningIndex;
  readonly contigs: string[];
  readonly first: Coordinate;
  readonly last: Coordinate;
}

/** Indexes the lines of a VCF as they go by, for as long as they are in order. */
export class VcfIndexer {
  readonly #builder: IndexBuilder;
  readonly #lines = new VcfOrder();
  readonly #places = new CoordinateOrder();
  #isSorted = true;

  constructor(depth: number) {
    this.#builder = new IndexBuilder(depth);
  }

  add(line: string): void {
    if (!this.#isSorted) return;
    try {
      this.#lines.add(line);
    } catch (error) {
      if (!(error instanceof OutOfOrderError)) throw error;
      this.#isSorted = false;
      return;
    }
    const { contigs, position, span } = this.#lines;
    this.#places.add(coordinate(contigs.length - 1, position));
    this.#builder.add({ contig: contigs.length - 1, position, span, isMapped: true, length: line.length + 1 });
  }

  /** Undefined if the records cannot be indexed. */
  finish(blocks: BlockMap): IndexedVcf | undefined {
    if (!this.#isSorted || !this.#builder.reachesAll) return undefined;
    const { first, last } = this.#places;
    return { index: this.#builder.finish(blocks), contigs: this.#lines.contigs.map(({ name }) => name), first, last };
  }
}
