import fc from 'fast-check';
import { expect, it } from 'vitest';
import { GIB, MIB, sum } from '../../../lib/numbers.ts';
import { planParts, S3_LIMITS } from '../../../lib/storage/s3/part-plan.ts';

const pieceOf = (size: number, n: number) => ({ location: `s3://b/${n}`, size, version: '' });
const spansOf = (part) => ('copy' in part ? [part.copy] : part.gather);
const bytesOf = (parts) => sum(parts.flatMap(spansOf).map(({ start, end }) => end - start));

const anySize = fc.oneof(
  fc.nat(100),
  fc.integer({ min: 5 * MIB - 2, max: 5 * MIB + 2 }),
  fc.nat(20 * MIB),
  fc.nat(2000).map((n) => n * 100 * MIB + n),
  fc.constantFrom(5 * GIB, 5 * GIB + 1, 9000 * GIB),
);

it('covers any mix of pieces exactly, in parts of legal sizes', () => {
  const property = fc.property(fc.array(anySize, { maxLength: 12 }), (sizes) => {
    const pieces = sizes.map(pieceOf);
    const parts = planParts(pieces, S3_LIMITS);
    const lengths = parts.map((part) => bytesOf([part]));
    expect(lengths.slice(0, -1).every((length) => length >= 5 * MIB)).toBe(true);
    expect(lengths.every((length) => length > 0 && length <= 5 * GIB)).toBe(true);

    const covered = [];
    for (const { piece, start, end } of parts.flatMap(spansOf)) {
      if (covered.at(-1)?.piece === piece && covered.at(-1).end === start) covered.at(-1).end = end;
      else covered.push({ piece, start, end });
    }
    expect(covered).toEqual(
      pieces.filter(({ size }) => size > 0).map((piece) => ({ piece, start: 0, end: piece.size })),
    );
    // However large a piece is, only its two ends may be downloaded.
    expect(bytesOf(parts.filter((part) => 'gather' in part))).toBeLessThanOrEqual(10 * MIB * pieces.length);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it('fits the largest object that S3 allows into one upload', () => {
  expect(planParts([pieceOf(10_000 * 5 * GIB, 0)], S3_LIMITS)).toHaveLength(10_000);
});
