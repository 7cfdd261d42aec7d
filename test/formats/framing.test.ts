import fc from 'fast-check';
import { expect, it } from 'vitest';
import { collect } from '../../lib/bytes.ts';
import { wholeFrames } from '../../lib/formats/framing.ts';
import { inChunks } from '../support/files.ts';

const frameOf = (length: number) => Buffer.concat([Buffer.from([length, 0]), Buffer.alloc(length, length)]);
const lengthAt = (bytes: Buffer, at: number) => (bytes.length < at + 2 ? Infinity : 2 + bytes.readUInt16LE(at));

it('yields whole frames, all of them and in order, wherever the chunks are cut', async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 });
  const property = fc.asyncProperty(fc.array(fc.nat(60)), sizes, async (lengths, chunkSizes) => {
    const seen = [];
    for await (const bytes of wholeFrames(
      inChunks(Buffer.concat(lengths.map(frameOf)), chunkSizes),
      lengthAt,
      'frame',
    )) {
      for (let at = 0; at < bytes.length; at += lengthAt(bytes, at))
        seen.push(bytes.subarray(at, at + lengthAt(bytes, at)));
    }
    expect(seen).toEqual(lengths.map(frameOf));
  });
  await fc.assert(property, { seed: 3, numRuns: 300 });
});

it('fails on data that ends inside a frame', async () => {
  await expect(collect(wholeFrames([frameOf(5).subarray(0, 6)], lengthAt, 'frame'))).rejects.toThrow(
    'middle of a frame',
  );
});
