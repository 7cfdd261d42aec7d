import * as z from 'zod';
import { firstIndex, sum } from '../../numbers.ts';
import type { BlockMap } from '../bgzf/block-map.ts';
import { type Coordinate, type Region, UNPLACED } from '../genome.ts';

// Landmarks are a small table of records in a sorted stream, evenly spaced by count, so that they lie close
// together wherever the reads do. They say which bytes hold a region, and how the reads spread over the genome.

/** `records` records from number `first` on. That one lies `skip` bytes into the data of the block at `start`. */
export const Slice = z.object({
  start: z.number(),
  end: z.number(),
  skip: z.number(),
  first: z.number(),
  records: z.number(),
});
export type Slice = z.infer<typeof Slice>;

// The table is rows of these five doubles. Its last row stands for the end of the stream.
const COORDINATE = 0;
const RECORDS_BEFORE = 1;
const BLOCK_START = 2;
const BLOCK_END = 3;
const WITHIN = 4;
const COLUMNS = 5;
const ROW_BYTES = 8 * COLUMNS;

const MOST_ROWS = 2048;
const FIRST_SPACING = 8;

export class Landmarks {
  readonly bytes: Buffer;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  static ofRows(rows: readonly (readonly number[])[]): Landmarks {
    const bytes = Buffer.alloc(rows.length * ROW_BYTES);
    let at = 0;
    for (const row of rows) for (const value of row) at = bytes.writeDoubleLE(value, at);
    return new Landmarks(bytes);
  }

  /** The landmarks of consecutive parts of one sorted stream, whose first part starts at byte `start`. */
  static join(parts: readonly Landmarks[], start: number): Landmarks {
    const rows: number[][] = [];
    let [records, offset] = [0, start];
    for (const part of parts) {
      const last = part.#rows - 1;
      for (let row = 0; row < last; row++) {
        const shifts = [0, records, offset, offset, 0];
        rows.push(shifts.map((shift, column) => part.#get(row, column) + shift));
      }
      records += part.#get(last, RECORDS_BEFORE);
      offset += part.#get(last, BLOCK_START);
    }
    return Landmarks.ofRows([...rows, [Number.POSITIVE_INFINITY, records, offset, offset, 0]]);
  }

  /** Up to `count` − 1 coordinates that divide the placed records of all the streams about evenly. */
  static quantiles(tables: readonly Landmarks[], count: number): Coordinate[] {
    const placed = sum(tables.map((table) => table.#get(table.#firstAtOrAfter(UNPLACED), RECORDS_BEFORE)));
    const step = Math.max(1, placed / (64 * count));
    const samples: Coordinate[] = [];
    // The credit carries over from table to table, so that similar streams are not all sampled at the same places.
    let credit = 0;
    for (const table of tables) {
      for (let row = 0; table.#get(row, COORDINATE) < UNPLACED; row++) {
        credit += table.#get(row + 1, RECORDS_BEFORE) - table.#get(row, RECORDS_BEFORE);
        for (; credit >= step; credit -= step) samples.push(table.#get(row, COORDINATE));
      }
    }
    const sorted = Float64Array.from(samples).sort();
    if (sorted.length === 0) return [];
    return Array.from({ length: count - 1 }, (_, cut) => sorted[Math.floor(((cut + 1) * sorted.length) / count)] ?? 0);
  }

  /** A slice that holds every record starting in the region, and a few on either side. `offset` shifts its bytes. */
  slice({ from, to }: Region, offset = 0): Slice {
    // The first unplaced record always has a row. Elsewhere, records at `from` may precede the first row at `from`.
    const first = from === UNPLACED ? this.#firstAtOrAfter(from) : Math.max(0, this.#firstAtOrAfter(from) - 1);
    const last = this.#firstAtOrAfter(to);
    return {
      start: offset + this.#get(first, BLOCK_START),
      end: offset + this.#get(last, this.#get(last, WITHIN) === 0 ? BLOCK_START : BLOCK_END),
      skip: this.#get(first, WITHIN),
      first: this.#get(first, RECORDS_BEFORE),
      records: this.#get(last, RECORDS_BEFORE) - this.#get(first, RECORDS_BEFORE),
    };
  }

  get #rows(): number {
    return this.bytes.length / ROW_BYTES;
  }

  #get(row: number, column: number): number {
    return this.bytes.readDoubleLE(row * ROW_BYTES + 8 * column);
  }

  #firstAtOrAfter(place: Coordinate): number {
    return firstIndex(this.#rows, (row) => this.#get(row, COORDINATE) >= place);
  }
}

interface Mark {
  readonly place: Coordinate;
  readonly recordsBefore: number;
  readonly dataOffset: number;
}

/** Picks landmarks from a stream of unknown length, by doubling their spacing whenever there are too many. */
export class LandmarkBuilder {
  #marks: Mark[] = [];
  #spacing = FIRST_SPACING;
  #records = 0;
  #sawUnplaced = false;

  add(place: Coordinate, dataOffset: number): void {
    const recordsBefore = this.#records++;
    if (this.#sawUnplaced) return;
    this.#sawUnplaced = place === UNPLACED;
    if (recordsBefore % this.#spacing !== 0 && !this.#sawUnplaced) return;
    this.#marks.push({ place, recordsBefore, dataOffset });
    if (this.#marks.length < MOST_ROWS || this.#sawUnplaced) return;
    this.#spacing *= 2;
    this.#marks = this.#marks.filter((mark) => mark.recordsBefore % this.#spacing === 0);
  }

  finish(blocks: BlockMap): Landmarks {
    const end = { place: Number.POSITIVE_INFINITY, recordsBefore: this.#records, dataOffset: blocks.dataLength };
    return Landmarks.ofRows(
      [...this.#marks, end].map(({ place, recordsBefore, dataOffset }) => {
        const { blockStart, blockEnd, within } = blocks.place(dataOffset);
        return [place, recordsBefore, blockStart, blockEnd, within];
      }),
    );
  }
}
