import { grouped } from '../../numbers.ts';
import { ByteWriter } from '../byte-writer.ts';
import { DamagedDataError } from '../framing.ts';
import { u8, u32 } from '../little-endian.ts';

// The files that say, for each cluster of a tile, whether it passed the filter and where it lies.

const HEADER_BYTES = 12;
const FILTER_VERSION = 3;
/** .clocs divides a tile into squares, row by row. */
const BIN_SIDE = 25;
const BINS_PER_ROW = 82;

function requireLength(bytes: Buffer, expected: number): void {
  if (bytes.length !== expected)
    throw new DamagedDataError(
      `It has ${grouped(bytes.length)} bytes, where its header promises ${grouped(expected)}.`,
    );
}

/** A byte for each cluster, whose lowest bit is set if it passed. */
export function readFilter(bytes: Buffer): Buffer {
  // The oldest files have only the count before their flags.
  const start = u32(bytes, 0) === 0 && bytes.length > 4 ? HEADER_BYTES : 4;
  if (start === HEADER_BYTES && u32(bytes, 4) !== FILTER_VERSION)
    throw new DamagedDataError(`Its version is ${u32(bytes, 4)}, not ${FILTER_VERSION}.`);
  requireLength(bytes, start + u32(bytes, start - 4));
  return bytes.subarray(start);
}

/** As a read's name has it. */
function named(coordinate: number): number {
  return Math.trunc(10 * coordinate + 1000.5);
}

/** x and y of each cluster, in turn. */
export function readLocs(bytes: Buffer): Int32Array {
  requireLength(bytes, HEADER_BYTES + 8 * u32(bytes, 8));
  const positions = new Int32Array(2 * u32(bytes, 8));
  for (let at = 0; at < positions.length; at++) positions[at] = named(bytes.readFloatLE(HEADER_BYTES + 4 * at));
  return positions;
}

export function readClocs(bytes: Buffer): Int32Array {
  const positions = new Int32Array(bytes.length);
  let [at, filled] = [5, 0];
  for (let bin = 0, bins = u32(bytes, 1); bin < bins && at <= bytes.length; bin++) {
    const [left, top] = [BIN_SIDE * (bin % BINS_PER_ROW), BIN_SIDE * Math.floor(bin / BINS_PER_ROW)];
    for (let clusters = u8(bytes, at++); clusters > 0; clusters--) {
      positions[filled++] = named(left + u8(bytes, at++) / 10);
      positions[filled++] = named(top + u8(bytes, at++) / 10);
    }
  }
  requireLength(bytes, at);
  return positions.subarray(0, filled);
}

export interface TileSpan {
  readonly tile: number;
  /** How many of the lane's clusters come before it. */
  readonly first: number;
  readonly clusters: number;
}

/** A lane's .bci, for machines that keep all its tiles in one file. */
export function readTileIndex(bytes: Buffer): TileSpan[] {
  requireLength(bytes, 8 * Math.ceil(bytes.length / 8));
  let end = 0;
  return Array.from({ length: bytes.length / 8 }, (_, nth) => {
    const clusters = u32(bytes, 8 * nth + 4);
    end += clusters;
    return { tile: u32(bytes, 8 * nth), first: end - clusters, clusters };
  });
}

/** Where some clusters lie in a lane's .filter or .locs, which have `bytes` for each. */
export function rangeOfSpan({ first, clusters }: TileSpan, bytes: number): { start: number; end: number } {
  return { start: HEADER_BYTES + bytes * first, end: HEADER_BYTES + bytes * (first + clusters) };
}

/** Makes such a range a file of its own. */
export function withHeader(body: Buffer, { clusters }: TileSpan): Buffer {
  return new ByteWriter().u32(0).u32(FILTER_VERSION).u32(clusters).bytes(body).finish();
}
