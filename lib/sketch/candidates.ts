import { K, sketch } from './min-hash.ts';
import type { SketchRead } from './read.ts';
import type { SketchIndex } from './sketch-index.ts';

/** A place that some of a read's MinHashes point to. A diagonal is where the read's first base would lie. */
export interface Candidate {
  readonly strand: number;
  lowest: number;
  highest: number;
  /** The diagonal with the most votes, and one of the places that voted for it. */
  diagonal: number;
  anchor: number;
  votes: number;
}

export interface Candidates {
  /** The most votes first. */
  readonly list: Candidate[];
  /** The share of the read's MinHashes that were too common to follow up. */
  readonly repetitive: number;
}

/** A MinHash in more places than this is passed over, unless the read has no other. */
const MOST_PLACES = 200;
/** Diagonals this near are taken for one alignment with an indel. */
const WIDEST_STEP = 40;
const WIDEST_BAND = 400;

let minHashes = new Int32Array(1024);

export function findCandidates(read: SketchRead, { buckets, entries }: SketchIndex): Candidates {
  if (minHashes.length < 2 * read.length) minHashes = new Int32Array(2 * read.length);
  const own = minHashes;
  const count = sketch(read.codes(0), 0, read.length, own);
  const mask = buckets.length - 2;
  const hits: Candidate[] = [];
  let passedOver = 0;
  let latest: Candidate | undefined;
  for (let isDesperate = false; ; isDesperate = true) {
    for (let nth = 0; nth < count; nth += 2) {
      const hash = own[nth] ?? 0;
      const mine = own[nth + 1] ?? 0;
      const from = buckets[hash & mask] ?? 0;
      let to = buckets[(hash & mask) + 1] ?? 0;
      if (to - from > 2 * MOST_PLACES) {
        to = Math.min(to, from + 2 * MOST_PLACES);
        if (!isDesperate) passedOver++;
        if (!isDesperate) continue;
      }
      for (let at = from; at < to; at += 2) {
        if (entries[at] !== hash) continue;
        const theirs = entries[at + 1] ?? 0;
        const strand = (theirs ^ mine) & 1;
        const diagonal = (theirs >> 1) - (strand === 0 ? mine >> 1 : read.length - K - (mine >> 1));
        if (latest?.diagonal === diagonal && latest.strand === strand) latest.votes++;
        else {
          latest = { strand, lowest: diagonal, highest: diagonal, diagonal, anchor: theirs >> 1, votes: 1 };
          hits.push(latest);
        }
      }
    }
    if (hits.length > 0 || passedOver === 0 || isDesperate) break;
  }
  return { list: hits.length > 1 ? gathered(hits) : hits, repetitive: (2 * passedOver) / (count || 1) };
}

function gathered(hits: Candidate[]): Candidate[] {
  hits.sort((a, b) => a.strand - b.strand || a.diagonal - b.diagonal);
  const list: Candidate[] = [];
  let [run, most] = [0, 0];
  for (const hit of hits) {
    const open = list.at(-1);
    if (
      open?.strand !== hit.strand ||
      hit.diagonal - open.highest > WIDEST_STEP ||
      hit.diagonal - open.lowest > WIDEST_BAND
    ) {
      list.push(hit);
      run = most = hit.votes;
      continue;
    }
    run = hit.votes + (hit.diagonal === open.highest ? run : 0);
    open.highest = hit.diagonal;
    open.votes += hit.votes;
    if (run > most) [most, open.diagonal, open.anchor] = [run, hit.diagonal, hit.anchor];
  }
  return list.sort((a, b) => b.votes - a.votes);
}
