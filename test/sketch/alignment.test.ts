import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Random } from '../../example/simulate/random.ts';
import { cigarText } from '../../lib/formats/bam/cigar.ts';
import { BASE_CODES, reverseComplement } from '../../lib/formats/dna.ts';
import { sum } from '../../lib/numbers.ts';
import { nearestIn } from '../../lib/sketch/edit-distance.ts';
import { sketch } from '../../lib/sketch/min-hash.ts';
import { traceBand } from '../../lib/sketch/traceback.ts';

const codes = (minLength: number, maxLength: number) =>
  fc.array(fc.constantFrom(0, 1, 2, 3, 0, 1, 2, 3, 0, 0, 4), { minLength, maxLength, size: 'max' });

/** A text, and a read that is a stretch of it with a few edits and perhaps foreign ends. */
const cases = fc
  .tuple(
    codes(20, 140),
    fc.nat(15),
    fc.nat(15),
    fc.array(fc.tuple(fc.nat(120), fc.nat(4), codes(0, 4)), { maxLength: 5 }),
    codes(0, 9),
  )
  .map(([text, left, right, edits, tail]) => {
    const read = text.slice(left, Math.max(left + 3, text.length - right));
    for (const [at, removed, added] of edits) read.splice(at, at < read.length - 4 ? removed : 0, ...added);
    return { text: Uint8Array.from(text), read: Uint8Array.from([...read, ...tail]) };
  });
const gain = (a: number, b: number) => (a > 3 || b > 3 ? -1 : a === b ? 1 : -4);

it('gives the edit distance of plain dynamic programming, and its first end', () => {
  fc.assert(
    fc.property(cases, ({ text, read }) => {
      let row = Array(text.length + 1).fill(0);
      for (const [nth, code] of read.entries()) {
        const next = [nth + 1];
        for (const [at, other] of text.entries())
          next.push(Math.min(row[at] + Number(code !== other || code > 3), row[at + 1] + 1, next[at] + 1));
        row = next;
      }
      expect(nearestIn(read, read.length, text, 0, text.length)).toEqual({
        distance: Math.min(...row),
        end: row.indexOf(Math.min(...row)),
      });
    }),
    { seed: 10, numRuns: 400 },
  );
});

it('gives a CIGAR that earns the best score of plain dynamic programming', () => {
  fc.assert(
    fc.property(cases, ({ text, read }) => {
      const table = () => Array.from({ length: read.length + 1 }, () => Array(text.length + 1).fill(-1e9));
      const [any, inserting, deleting] = [table(), table(), table()];
      let best = -1;
      for (let i = 1; i <= read.length; i++) {
        for (let j = 1; j <= text.length; j++) {
          const matched = Math.max(any[i - 1][j - 1], i === 1 ? 0 : -5) + gain(read[i - 1], text[j - 1]);
          inserting[i][j] = Math.max(any[i - 1][j] - 7, inserting[i - 1][j] - 1);
          deleting[i][j] = Math.max(any[i][j - 1] - 7, deleting[i][j - 1] - 1);
          any[i][j] = Math.max(matched, inserting[i][j], deleting[i][j]);
          best = Math.max(best, matched - (i === read.length ? 0 : 5));
        }
      }
      const traced = traceBand(read, read.length, text, {
        lowest: -read.length,
        highest: text.length,
        from: 0,
        to: text.length,
      });
      fc.pre(best > 0);
      let [score, offset, place] = [0, 0, traced.start];
      for (const [, digits, operation] of cigarText(traced.cigar).matchAll(/(\d+)(\D)/g)) {
        const length = Number(digits);
        score +=
          operation === 'M'
            ? sum(
                read
                  .subarray(offset, offset + length)
                  .values()
                  .map((code, nth) => gain(code, text[place + nth])),
              )
            : operation === 'S'
              ? -5
              : -6 - length;
        if (operation !== 'D') offset += length;
        if ('MD'.includes(operation)) place += length;
      }
      expect([traced.score, score, offset, place]).toEqual([best, best, read.length, traced.end]);
    }),
    { seed: 10, numRuns: 400 },
  );
});

it('sketches a sequence and its reverse complement to the same MinHashes', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 22, max: 300 }), (seed, length) => {
      const bases = new Random(seed).bases(length);
      const [one, other] = [bases, reverseComplement(bases)].map((text) => {
        const out = new Int32Array(2 * length);
        const count = sketch(
          Buffer.from(text).map((base) => BASE_CODES[base]),
          0,
          length,
          out,
        );
        // A k-mer that comes twice in a window is listed once or twice, by the direction.
        return new Set(out.subarray(0, count).filter((_, at) => at % 2 === 0));
      });
      expect(one.size).toBeGreaterThan(0);
      expect(other).toEqual(one);
    }),
    { seed: 10 },
  );
});
