/** Odd, so that no k-mer is its own reverse complement, and short enough for one 32-bit word. */
export const K = 15;
/** How many k-mers make a window. Any two sequences that share `K` + `WINDOW` − 1 bases share a MinHash. */
export const WINDOW = 8;

/** A permutation of the 30-bit numbers, so that different k-mers never collide. */
function hashOf(kmer: number): number {
  const stirred = Math.imul(kmer ^ (kmer >> 15) ^ 0x1b873593, 0x2c1b3c6d) & 0x3fffffff;
  const again = Math.imul(stirred ^ (stirred >> 14), 0x297a2d39) & 0x3fffffff;
  return again ^ (again >> 15);
}

const NO_KMER = 0x40000000;
const recentHashes = new Int32Array(WINDOW);
const recentStrands = new Int32Array(WINDOW);

/**
 * The MinHash of each window of some base codes: the least hash of its k-mers, each taken on whichever strand reads
 * lower. Two windows get the same one as often as their k-mers agree. Neighbours mostly do, and it is written once, as
 * the hash and then 2 × its position + its strand. Returns how many numbers were written.
 */
export function sketch(codes: Uint8Array, from: number, to: number, out: Int32Array): number {
  const hashes = recentHashes;
  const strands = recentStrands;
  const last = K - 1;
  const window = WINDOW;
  let forward = 0;
  let reverse = 0;
  let clean = 0;
  let least = NO_KMER;
  let leastAt = from - window;
  let writtenAt = -1;
  let filled = 0;
  hashes.fill(NO_KMER);
  for (let at = from; at < to; at++) {
    const code = codes[at] ?? 4;
    clean = code > 3 ? 0 : clean + 1;
    forward = ((forward << 2) | (code & 3)) & 0x3fffffff;
    reverse = (reverse >> 2) | ((~code & 3) << 28);
    // Without a branch, which would go either way at random.
    const isReverse = (reverse - forward) >> 31;
    const hash = clean > last ? hashOf(forward ^ ((forward ^ reverse) & isReverse)) : 0x40000000;
    hashes[at & 7] = hash;
    strands[at & 7] = isReverse & 1;
    if (hash <= least) {
      least = hash;
      leastAt = at;
    } else if (leastAt <= at - window) {
      least = 0x40000000;
      for (let back = at - window + 1; back <= at; back++) {
        const other = hashes[back & 7] ?? 0;
        if (other > least) continue;
        least = other;
        leastAt = back;
      }
    }
    if (leastAt === writtenAt || least === 0x40000000 || at - from < last + window - 1) continue;
    writtenAt = leastAt;
    out[filled++] = least;
    out[filled++] = ((leastAt - last) << 1) | (strands[leastAt & 7] ?? 0);
  }
  return filled;
}
