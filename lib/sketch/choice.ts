import { largest } from '../numbers.ts';
import type { Placement, Placements } from './placements.ts';
import { addPlacement, LEAST_SCORE, placementsOf, rescue } from './placements.ts';
import type { SketchRead } from './read.ts';
import type { SketchIndex } from './sketch-index.ts';
import { PENALTY } from './traceback.ts';

export interface Choice {
  readonly placement: Placement | undefined;
  readonly quality: number;
  readonly isProper: boolean;
}

/** Fixed, since one fitted to each batch would make a read's place depend on its shard. */
const LONGEST_INSERT = 1000;
/** What two mates lose by not facing each other, as in bwa. */
const UNPAIRED_PENALTY = 17;
const MOST_RESCUES = 4;
/** One mismatch more at the second-best place is five points, and so a MAPQ of 20. */
const QUALITY_PER_POINT = 4;
const HIGHEST_QUALITY = 60;
const UNPLACED_READ: Choice = { placement: undefined, quality: 0, isProper: false };

export function chooseSingle(read: SketchRead, placements: Placements): Choice {
  const { list, doubt } = placements;
  const placement = bestOf(list, ({ score }) => score, read);
  if (placement === undefined) return UNPLACED_READ;
  const rivals = list.filter((other) => other !== placement).map(({ score }) => score);
  return {
    placement,
    quality: qualityOf(placement.score, rivals, placement.score - LEAST_SCORE, doubt, placement),
    isProper: false,
  };
}

export function choosePair(first: SketchRead, second: SketchRead, index: SketchIndex): [Choice, Choice] {
  const [one, two] = [placementsOf(first, index), placementsOf(second, index)];
  const anchors = [rescueAnchors(one.list, two.list), rescueAnchors(two.list, one.list)] as const;
  for (const anchor of anchors[0]) addPlacement(two.list, rescue(second, index, anchor, LONGEST_INSERT));
  for (const anchor of anchors[1]) addPlacement(one.list, rescue(first, index, anchor, LONGEST_INSERT));

  const pairs: { mates: [Placement, Placement]; score: number; isProper: boolean }[] = [];
  for (const a of one.list) {
    for (const b of two.list) {
      const isProper = areFacing(a, b);
      pairs.push({ mates: [a, b], score: a.score + b.score - (isProper ? 0 : UNPAIRED_PENALTY), isProper });
    }
  }
  const best = bestOf(pairs, ({ score }) => score, first);
  if (!best?.isProper) return [chooseSingle(first, one), chooseSingle(second, two)];
  const choiceFor = (mate: 0 | 1): Choice => {
    const placement = best.mates[mate];
    const rivals =
      pairs.length === 1 ? [] : pairs.filter(({ mates }) => mates[mate] !== placement).map(({ score }) => score);
    // A mate that is surely placed vouches for a read in a repeat.
    const quality = qualityOf(best.score, rivals, best.score - LEAST_SCORE, Math.min(one.doubt, two.doubt), placement);
    return { placement, quality, isProper: true };
  };
  return [choiceFor(0), choiceFor(1)];
}

function areFacing(a: Placement, b: Placement): boolean {
  const insert = a.strand === 0 ? b.end - a.start : a.end - b.start;
  return a.contig === b.contig && a.strand !== b.strand && insert > 0 && insert <= LONGEST_INSERT;
}

/** A read's good places that have none of its mate's opposite. */
function rescueAnchors(own: readonly Placement[], mates: readonly Placement[]): Placement[] {
  const lonely = own.filter((placement) => !mates.some((mate) => areFacing(placement, mate)));
  if (lonely.length === 0) return lonely;
  const least = largest(own.map(({ score }) => score)) - UNPAIRED_PENALTY;
  return lonely
    .filter(({ score }) => score >= least)
    .sort((a, b) => b.score - a.score)
    .slice(0, MOST_RESCUES);
}

function bestOf<T>(options: readonly T[], scoreOf: (option: T) => number, read: SketchRead): T | undefined {
  if (options.length <= 1) return options[0];
  const top = Math.max(...options.map(scoreOf));
  const tied = options.filter((option) => scoreOf(option) === top);
  return tied[tied.length === 1 ? 0 : Math.floor(read.draw() * tied.length)];
}

/**
 * The chance that a rival is the true place, from how far each lies behind. It is lowered for a read that barely beats
 * chance, that lies in repeats, or that fits poorly even at its best, and so may come from a copy that was not found.
 */
function qualityOf(
  score: number,
  rivals: readonly number[],
  overChance: number,
  doubt: number,
  placement: Placement,
): number {
  let odds = 0;
  for (const rival of rivals) odds += 10 ** ((QUALITY_PER_POINT * (rival - score)) / 10);
  const byRivals = odds >= 1 ? 0 : -10 * Math.log10(odds);
  const fit = Math.min(1, (placement.score + 2 * PENALTY.clip) / (placement.end - placement.start) / 0.8);
  return Math.max(
    0,
    Math.floor(Math.min(HIGHEST_QUALITY, byRivals, QUALITY_PER_POINT * overChance) * (1 - doubt) * fit * fit),
  );
}
