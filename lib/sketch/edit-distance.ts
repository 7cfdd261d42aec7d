export interface Nearest {
  readonly distance: number;
  /** Where the first such stretch of the text ends. */
  readonly end: number;
}

let matches = new Int32Array(0);
let rising = new Int32Array(0);
let falling = new Int32Array(0);

/**
 * The fewest edits that turn a whole read into any stretch of a text. A column of the usual table is kept as two bit
 * vectors, of where it rises and where it falls, so 32 cells take one step (Myers, 1999). Code 4 matches nothing.
 */
export function nearestIn(read: Uint8Array, length: number, text: Uint8Array, from: number, to: number): Nearest {
  const words = (length + 31) >> 5;
  if (rising.length < words)
    [matches, rising, falling] = [new Int32Array(5 * words), new Int32Array(words), new Int32Array(words)];
  const equal = matches.fill(0, 0, 5 * words);
  const up = rising.fill(-1, 0, words);
  const down = falling.fill(0, 0, words);
  for (let at = 0; at < length; at++) {
    const code = read[at] ?? 4;
    if (code < 4) equal[code * words + (at >> 5)] = (equal[code * words + (at >> 5)] ?? 0) | (1 << (at & 31));
  }

  const lastBit = (length - 1) & 31;
  let score = length;
  let distance = length;
  let end = from;
  for (let column = from; column < to; column++) {
    const row = (text[column] ?? 4) * words;
    let carryUp = 0;
    let carryDown = 0;
    let gains = 0;
    let losses = 0;
    for (let word = 0; word < words; word++) {
      const rises = up[word] ?? 0;
      const falls = down[word] ?? 0;
      const vertical = (equal[row + word] ?? 0) | falls;
      const same = (equal[row + word] ?? 0) | carryDown;
      const horizontal = ((((same & rises) + rises) | 0) ^ rises) | same;
      gains = falls | ~(horizontal | rises);
      losses = rises & horizontal;
      const shiftedGains = (gains << 1) | carryUp;
      up[word] = (losses << 1) | carryDown | ~(vertical | shiftedGains);
      down[word] = shiftedGains & vertical;
      carryUp = (gains >> 31) & 1;
      carryDown = (losses >> 31) & 1;
    }
    score += ((gains >> lastBit) & 1) - ((losses >> lastBit) & 1);
    if (score >= distance) continue;
    distance = score;
    end = column + 1;
  }
  return { distance, end };
}
