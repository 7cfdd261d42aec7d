import * as z from 'zod';

/** A virtual offset, as plain JSON: a block's first byte in the file, and a byte of that block's data. */
export const Place = z.object({ block: z.number(), within: z.number() });
export type Place = z.infer<typeof Place>;

export interface PlaceRange {
  readonly from: Place;
  readonly to: Place;
}

/** Also for a file that has no blocks, where any byte can be read from. */
export function atByte(block: number): Place {
  return { block, within: 0 };
}

export function placeAt(virtualOffset: bigint): Place {
  return { block: Number(virtualOffset >> 16n), within: Number(virtualOffset & 0xffffn) };
}

export function comparePlaces(a: Place, b: Place): number {
  return a.block - b.block || a.within - b.within;
}
