import { Cigar } from '../formats/bam/record.ts';

/** bwa's, so that the two agree on where a gap or a clip belongs. A match earns 1. */
export const PENALTY = { mismatch: 4, unknown: 1, gapOpen: 6, gapExtend: 1, clip: 5 } as const;

export interface Traced {
  /** Where its first aligned base lies in the text, and where its last ends. */
  readonly start: number;
  readonly end: number;
  /** Less the penalty for each clipped end. */
  readonly score: number;
  /** As BAM has it. */
  readonly cigar: readonly number[];
}

/** The read's base n may lie at n + any of these in the text, and inside `from` and `to`. */
export interface Band {
  readonly lowest: number;
  readonly highest: number;
  readonly from: number;
  readonly to: number;
}

/** The whole read laid on one diagonal, if it loses so little that no gap or clip could do much better. */
export function plainMatch(read: Uint8Array, length: number, text: Uint8Array, start: number): Traced | undefined {
  let count = 0;
  let first = 0;
  let last = 0;
  for (let at = 0; at < length; at++) {
    const code = read[at] ?? 4;
    if (code === text[start + at] && code < 4) continue;
    if (++count > 2 || code > 3 || text[start + at] === 4) return undefined;
    if (count === 1) first = at;
    last = at;
  }
  // Two mismatches near one end are often an indel.
  if (count === 2 && (last < 20 || first >= length - 20)) return undefined;
  return { start, end: start + length, score: length - (1 + PENALTY.mismatch) * count, cigar: [length << 4] };
}

// How a cell's best score was reached: by a match, which is 0, or by one of these.
const BY_DELETION = 1;
const BY_INSERTION = 2;
// Whether its two gaps were open already, and whether its match is the alignment's first.
const DELETION_GOES_ON = 4;
const INSERTION_GOES_ON = 8;
const MATCH_STARTS = 16;

let steps = new Uint8Array(0);
let scores = new Int32Array(0);

/** The best alignment inside a band, with affine gaps and either end clipped if that pays. Gaps lie as far left as they can. */
export function traceBand(
  read: Uint8Array,
  length: number,
  text: Uint8Array,
  { lowest, highest, from, to }: Band,
): Traced | undefined {
  const width = highest - lowest + 1;
  if (steps.length < length * width) steps = new Uint8Array(2 * length * width);
  if (scores.length < 2 * width + 2) scores = new Int32Array(4 * width + 4);
  const never = -0x10000000;
  const trace = steps;
  // For each diagonal, the best score in the row before, and the best that ends in an insertion.
  const row = scores.fill(never, 0, 2 * width + 2);
  const { mismatch, unknown, gapOpen, gapExtend, clip } = PENALTY;
  let best = 0;
  let bestCell = -1;

  for (let at = 0; at < length; at++) {
    const code = read[at] ?? 4;
    const fresh = at === 0 ? 0 : -clip;
    const ending = at === length - 1 ? 0 : clip;
    const origin = at + lowest;
    let left = never;
    let deleting = never;
    for (let lane = Math.max(0, from - origin), end = Math.min(width, to - origin); lane < end; lane++) {
      const other = text[origin + lane] ?? 4;
      const before = row[2 * lane] ?? never;
      let step = before < fresh ? MATCH_STARTS : 0;
      let score = Math.max(before, fresh) + ((code | other) > 3 ? -unknown : code === other ? 1 : -mismatch);
      // An alignment that reaches the read's end wins a tie with one that is clipped.
      if (score - ending >= best + (ending > 0 || bestCell >= at * width ? 1 : 0)) {
        best = score - ending;
        bestCell = at * width + lane;
      }
      const above = (row[2 * lane + 2] ?? never) - gapOpen;
      const extended = row[2 * lane + 3] ?? never;
      const inserting = Math.max(above, extended) - gapExtend;
      if (extended > above) step |= INSERTION_GOES_ON;
      if (deleting > left - gapOpen) step |= DELETION_GOES_ON;
      deleting = Math.max(deleting, left - gapOpen) - gapExtend;
      // The traceback runs leftwards, so a match that wins ties pushes each gap to the left.
      const gap = Math.max(deleting, inserting);
      if (gap > score) {
        score = gap;
        step |= deleting >= inserting ? BY_DELETION : BY_INSERTION;
      }
      row[2 * lane] = score;
      row[2 * lane + 1] = inserting;
      left = score;
      trace[at * width + lane] = step;
    }
  }
  return bestCell < 0 ? undefined : walkBack(bestCell, width, length, lowest, best);
}

function walkBack(cell: number, width: number, length: number, lowest: number, score: number): Traced {
  let [at, lane] = [Math.floor(cell / width), cell % width];
  const end = at + lowest + lane + 1;
  const cigar: number[] = [];
  const add = (operation: number, count: number): void => {
    if (cigar.length > 0 && ((cigar.at(-1) ?? 0) & 0xf) === operation)
      cigar[cigar.length - 1] = (cigar.at(-1) ?? 0) + (count << 4);
    else if (count > 0) cigar.push((count << 4) | operation);
  };
  add(Cigar.S, length - 1 - at);
  for (let state = 0; ; ) {
    const step = steps[at * width + lane] ?? 0;
    add(state === BY_DELETION ? Cigar.D : state === BY_INSERTION ? Cigar.I : Cigar.M, 1);
    if (state === 0 && step & MATCH_STARTS) break;
    const goesOn = step & (state === BY_DELETION ? DELETION_GOES_ON : state === BY_INSERTION ? INSERTION_GOES_ON : 0);
    if (state !== BY_DELETION) at--;
    lane += state === BY_DELETION ? -1 : state === BY_INSERTION ? 1 : 0;
    if (!goesOn) state = (steps[at * width + lane] ?? 0) & 3;
  }
  add(Cigar.S, at);
  return { start: at + lowest + lane, end, score, cigar: cigar.reverse() };
}
