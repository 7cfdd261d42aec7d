import type { ByteReader } from '../byte-reader.ts';
import { u8 } from '../little-endian.ts';

// CRAM's integers say their own length by their leading one-bits (CRAM specification, section 2.3).

function followingBytes(first: number): number {
  return Math.clz32(~(first << 24));
}

export function readItf8(reader: ByteReader): number {
  const first = reader.u8();
  const more = Math.min(4, followingBytes(first));
  let value = first & (more === 4 ? 0x0f : 0x7f >> more);
  // The fifth byte gives only four bits.
  for (let nth = 1; nth <= more; nth++)
    value = nth === 4 ? (value << 4) | (reader.u8() & 0x0f) : (value << 8) | reader.u8();
  return value;
}

export function skipLtf8(reader: ByteReader): void {
  reader.bytes(followingBytes(reader.u8()));
}

/** In as few bytes as it takes: some readers work out a block's length from the values in its header. */
export function writeItf8(value: number): Buffer {
  const more = [7, 14, 21, 28].findIndex((bits) => value >>> bits === 0);
  if (more < 0) return Buffer.from([0xf0 | (value >>> 28), value >>> 20, value >>> 12, value >>> 4, value & 0x0f]);
  const bytes = Buffer.alloc(more + 1);
  bytes.writeUIntBE(value, 0, more + 1);
  bytes[0] = u8(bytes, 0) | (0xff00 >> more);
  return bytes;
}
