/** Writes a 32-bit number's digits with no string in between, and returns where they end. */
export function writeDecimal(target: Uint8Array, start: number, value: number): number {
  if (value < 0) target[start] = 0x2d;
  const first = value < 0 ? start + 1 : start;
  const size = Math.abs(value) | 0;
  let end = first + 1;
  for (let rest = size; rest >= 10; rest = (rest / 10) | 0) end++;
  for (let digit = end - 1, rest = size; digit >= first; digit--, rest = (rest / 10) | 0)
    target[digit] = 0x30 + (rest % 10);
  return end;
}
