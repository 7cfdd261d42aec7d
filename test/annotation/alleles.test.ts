import fc from 'fast-check';
import { expect, it } from 'vitest';
import { changeOf, placementsOf } from '../../lib/annotation/alleles.ts';

it('finds exactly the placements of an indel that give the same sequence, however it is padded', () => {
  const repetitive = (minLength: number, maxLength: number) =>
    fc.string({ unit: fc.constantFrom('A', 'A', 'C'), minLength, maxLength });
  const property = fc.property(
    repetitive(12, 20),
    fc.integer({ min: 2, max: 7 }),
    repetitive(1, 3),
    fc.boolean(),
    fc.nat(2),
    fc.nat(2),
    (contig, at, bases, isInsertion, left, right) => {
      const [ref, alt] = isInsertion ? ['', bases] : [contig.slice(at, at + bases.length), ''];
      const padded = (allele: string) =>
        contig.slice(at - left, at) + allele + contig.slice(at + ref.length, at + ref.length + right);
      const wanted = contig.slice(0, at) + alt + contig.slice(at + ref.length);
      const expected = Array.from({ length: contig.length - ref.length + 1 }, (_, position) => ({
        position,
        ref: contig.slice(position, position + ref.length),
        alt: wanted.slice(position, position + alt.length),
      })).filter(
        (change) =>
          contig.slice(0, change.position) + change.alt + contig.slice(change.position + ref.length) === wanted,
      );
      expect(
        placementsOf(changeOf(at - left, padded(ref), padded(alt)), (start, end) =>
          contig.slice(Math.max(0, start), end),
        ),
      ).toEqual(expected);
    },
  );
  fc.assert(property, { seed: 20, numRuns: 1000 });
});
