/** The CRC-32 of zlib and gzip, with the length that it covers. */
export interface Checksum {
  readonly crc32: number;
  readonly size: number;
}

// Polynomials over GF(2), with the coefficient of x^0 in the highest bit, as the CRC itself holds them.
const MODULUS = 0xedb88320;
const ONE = 0x80000000;
const X_TO_THE_8 = ONE >>> 8;

/** The checksum of the parts laid end to end. Appending n bytes multiplies a CRC by x^(8n), so none is reread. */
export function joinChecksums(parts: readonly Checksum[]): Checksum {
  let crc32 = 0;
  let size = 0;
  for (const part of parts) {
    crc32 = (multiply(crc32, power(X_TO_THE_8, part.size)) ^ part.crc32) >>> 0;
    size += part.size;
  }
  return { crc32, size };
}

export function crc32Hex(crc32: number): string {
  return crc32.toString(16).padStart(8, '0');
}

function power(base: number, exponent: number): number {
  let result = ONE;
  for (let left = exponent, square = base; left > 0; left = Math.floor(left / 2), square = multiply(square, square)) {
    if (left % 2 === 1) result = multiply(result, square);
  }
  return result;
}

function multiply(a: number, b: number): number {
  let product = 0;
  let shifted = b;
  for (let term = ONE; term !== 0; term >>>= 1) {
    if (a & term) product ^= shifted;
    shifted = shifted & 1 ? (shifted >>> 1) ^ MODULUS : shifted >>> 1;
  }
  return product >>> 0;
}
