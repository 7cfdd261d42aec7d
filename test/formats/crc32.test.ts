import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { joinChecksums } from '../../lib/formats/crc32.ts';

const checksum = (bytes) => ({ crc32: crc32(bytes), size: bytes.length });

it("joins the parts' checksums into zlib's checksum of the whole", () => {
  const property = fc.property(fc.array(fc.uint8Array({ maxLength: 3000, size: 'max' })), (parts) => {
    expect(joinChecksums(parts.map(checksum))).toEqual(checksum(Buffer.concat(parts)));
  });
  fc.assert(property, { seed: 2 });
});

it('joins a part of over 4 GiB', () => {
  const [head, zeros] = [Buffer.from('head'), Buffer.alloc(1 << 26)];
  let [whole, tail] = [crc32(head), 0];
  for (let n = 0; n < 65; n++) [whole, tail] = [crc32(zeros, whole), crc32(zeros, tail)];
  expect(joinChecksums([checksum(head), { crc32: tail, size: 65 * zeros.length }]).crc32).toBe(whole);
});
