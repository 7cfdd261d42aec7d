import { Cigar } from '../formats/bam/record.ts';
import { firstIndex } from '../numbers.ts';
import type { Candidate } from './candidates.ts';
import { findCandidates } from './candidates.ts';
import { nearestIn } from './edit-distance.ts';
import type { SketchRead } from './read.ts';
import type { SketchIndex } from './sketch-index.ts';
import type { Band, Traced } from './traceback.ts';
import { PENALTY, plainMatch, traceBand } from './traceback.ts';

/** One way to align a read. Its places are in the index's `codes`. */
export interface Placement extends Traced {
  readonly contig: number;
  readonly strand: number;
}

export interface Placements {
  readonly list: Placement[];
  /** From 0 to 1: how much of the read lies in repeats whose copies were not all tried. */
  readonly doubt: number;
}

/** As in bwa. */
export const LEAST_SCORE = 30;
/** How many candidates get an edit distance, and how many of the nearest of those a traceback. */
const MOST_RANKED = 48;
const MOST_TRACED = 8;
/** One that needs this many more edits than the nearest changes neither the choice nor its MAPQ. */
const FURTHEST_RIVAL = 6;
/** Room on both sides of a candidate's diagonals, for an indel that has no MinHash beyond it. */
const BAND_MARGIN = 16;

function contigAround({ starts }: SketchIndex, place: number): number {
  return firstIndex(starts.length, (id) => (starts[id] ?? 0) > place) - 1;
}

function bandOf(index: SketchIndex, contig: number, lowest: number, highest: number): Band {
  const from = index.starts[contig] ?? 0;
  return {
    lowest: lowest - BAND_MARGIN,
    highest: highest + BAND_MARGIN,
    from,
    to: from + (index.contigs[contig]?.length ?? 0),
  };
}

/** Undefined if the read fits too poorly there. */
function place(
  read: SketchRead,
  index: SketchIndex,
  { strand, lowest, highest, diagonal, anchor }: Omit<Candidate, 'votes'>,
): Placement | undefined {
  const contig = contigAround(index, anchor);
  const band = bandOf(index, contig, lowest, highest);
  const codes = read.codes(strand);
  const isPlain = lowest === highest && diagonal >= band.from && diagonal + read.length <= band.to;
  const traced =
    (isPlain ? plainMatch(codes, read.length, index.codes, diagonal) : undefined) ??
    traceBand(codes, read.length, index.codes, band);
  if (traced === undefined) return undefined;
  const { start, end, score, cigar } = traced;
  const clips =
    Number(((cigar[0] ?? 0) & 0xf) === Cigar.S) + Number(((cigar[cigar.length - 1] ?? 0) & 0xf) === Cigar.S);
  return score + clips * PENALTY.clip < LEAST_SCORE ? undefined : { start, end, score, cigar, contig, strand };
}

/** Every place where a read fits about as well as it does anywhere. */
export function placementsOf(read: SketchRead, index: SketchIndex): Placements {
  const { list: all, repetitive } = findCandidates(read, index);
  const mostVotes = all[0]?.votes ?? 0;
  // A few edits leave a good share of the votes, and a chance k-mer gives one.
  const fair = all.length === 1 ? all : all.filter(({ votes }) => 6 * votes > mostVotes);
  const ranked = fair.length === 1 ? fair : nearest(read, index, fair.slice(0, MOST_RANKED));
  const list: Placement[] = [];
  for (const candidate of ranked.slice(0, MOST_TRACED)) addPlacement(list, place(read, index, candidate));
  const [only] = ranked;
  // In a tandem repeat, one candidate holds several diagonals that may each fit. The best alone would look unique.
  if (only !== undefined && only.highest > only.lowest)
    for (const rival of tandemRivals(read, index, only)) addPlacement(list, rival);
  const untried = fair[MOST_RANKED]?.votes ?? 0;
  return { list, doubt: Math.max(repetitive, untried / (mostVotes || 1)) };
}

function nearest(read: SketchRead, { codes }: SketchIndex, candidates: readonly Candidate[]): Candidate[] {
  const ranked = candidates.map((candidate) => {
    const { strand, lowest, highest } = candidate;
    const [from, to] = [Math.max(0, lowest - BAND_MARGIN), Math.min(codes.length, highest + read.length + BAND_MARGIN)];
    return { candidate, distance: nearestIn(read.codes(strand), read.length, codes, from, to).distance };
  });
  ranked.sort((a, b) => a.distance - b.distance);
  // An adapter or a long gap adds many edits to a good place, so the margin grows with the least distance.
  const furthest = 1.5 * (ranked[0]?.distance ?? 0) + FURTHEST_RIVAL;
  return ranked.filter(({ distance }) => distance <= furthest).map(({ candidate }) => candidate);
}

function tandemRivals(
  read: SketchRead,
  index: SketchIndex,
  { strand, lowest, highest, anchor }: Candidate,
): Placement[] {
  const contig = contigAround(index, anchor);
  const { from, to } = bandOf(index, contig, lowest, highest);
  const rivals: Placement[] = [];
  for (
    let start = Math.max(from, lowest);
    start <= Math.min(highest, to - read.length) && rivals.length < MOST_TRACED;
    start++
  ) {
    const traced = plainMatch(read.codes(strand), read.length, index.codes, start);
    if (traced !== undefined && traced.score >= LEAST_SCORE)
      rivals.push({ start, end: traced.end, score: traced.score, cigar: traced.cigar, contig, strand });
  }
  return rivals;
}

/** Two that share an end are one, aligned in two ways, and the better stays. */
export function addPlacement(list: Placement[], placement: Placement | undefined): void {
  if (placement === undefined) return;
  const same = list.findIndex(
    ({ strand, start, end }) => strand === placement.strand && (start === placement.start || end === placement.end),
  );
  if (same < 0) list.push(placement);
  else if (placement.score > (list[same]?.score ?? 0)) list[same] = placement;
}

/** Looks for a read where its mate says that it should be, with no need for a MinHash. */
export function rescue(
  read: SketchRead,
  index: SketchIndex,
  mate: Placement,
  longestInsert: number,
): Placement | undefined {
  const { from, to } = bandOf(index, mate.contig, 0, 0);
  const strand = 1 - mate.strand;
  const [start, end] =
    strand === 1
      ? [mate.start, Math.min(to, mate.start + longestInsert)]
      : [Math.max(from, mate.end - longestInsert), mate.end];
  if (read.length < LEAST_SCORE) return undefined;
  const found = nearestIn(read.codes(strand), read.length, index.codes, start, end);
  const diagonal = found.end - read.length;
  return found.distance > 0.4 * read.length
    ? undefined
    : place(read, index, { strand, lowest: diagonal, highest: diagonal, diagonal, anchor: mate.start });
}
