/** One measurement at each point of a row. A weight is the inverse of the variance, and 0 where there is no value. */
export interface Signal {
  readonly values: Float64Array;
  readonly weights: Float64Array;
}

/** What a cut must gain, as chi-square. */
const PENALTY = 45;
const WINDOWS = [2, 8, 32, 128, 512, 2048, 8192];
const MOST_CANDIDATES = 4000;

/** How well one level for each signal fits the points from `from` up to `to`, less a constant. */
type Fit = (from: number, to: number) => number;

/**
 * A penalised piecewise-constant fit to several signals at once. Returns where each segment ends. The exact search is
 * quadratic, so it runs over the places where windows of some size see a step, and each cut is then moved to its best place.
 */
export function segmentEnds(signals: readonly Signal[], length: number): number[] {
  const fit = fitOf(signals, length);
  const cuts = [0, ...candidateCuts(fit, length), length];
  const [best, before] = [new Float64Array(cuts.length), new Int32Array(cuts.length)];
  for (let end = 1; end < cuts.length; end++) {
    best[end] = Number.NEGATIVE_INFINITY;
    for (let start = 0; start < end; start++) {
      const score = (best[start] ?? 0) + fit(cuts[start] ?? 0, cuts[end] ?? 0) - PENALTY;
      if (score > (best[end] ?? 0)) [best[end], before[end]] = [score, start];
    }
  }
  const chosen: number[] = [];
  for (let end = cuts.length - 1; end > 0; end = before[end] ?? 0) chosen.unshift(cuts[end] ?? 0);

  const ends: number[] = [];
  for (const to of chosen.slice(1)) {
    const from = ends.at(-1) ?? 0;
    let [cut, gain] = [0, PENALTY];
    for (let at = from + 1; at < to; at++) {
      const here = gainOf(fit, from, at, to);
      if (here > gain) [cut, gain] = [at, here];
    }
    if (cut > 0) ends.push(cut);
  }
  return [...ends, length];
}

function gainOf(fit: Fit, from: number, cut: number, to: number): number {
  return fit(from, cut) + fit(cut, to) - fit(from, to);
}

function fitOf(signals: readonly Signal[], length: number): Fit {
  const running = signals.map(({ values, weights }) => {
    const [totals, mass] = [new Float64Array(length + 1), new Float64Array(length + 1)];
    for (let at = 0; at < length; at++) {
      totals[at + 1] = (totals[at] ?? 0) + (weights[at] ?? 0) * (values[at] ?? 0);
      mass[at + 1] = (mass[at] ?? 0) + (weights[at] ?? 0);
    }
    return { totals, mass };
  });
  return (from, to) => {
    let score = 0;
    for (const { totals, mass } of running) {
      const weight = (mass[to] ?? 0) - (mass[from] ?? 0);
      if (weight > 0) score += ((totals[to] ?? 0) - (totals[from] ?? 0)) ** 2 / weight;
    }
    return score;
  };
}

function candidateCuts(fit: Fit, length: number): number[] {
  const gains = new Map<number, number>();
  for (const window of WINDOWS) {
    // The best of each half window, which is cheaper than true peaks and misses none of them.
    for (let first = 1; first < length; first += window / 2) {
      let [cut, gain] = [0, PENALTY / 4];
      for (let at = first; at < Math.min(length, first + window / 2); at++) {
        const here = gainOf(fit, Math.max(0, at - window), at, Math.min(length, at + window));
        if (here > gain) [cut, gain] = [at, here];
      }
      if (cut > 0) gains.set(cut, Math.max(gain, gains.get(cut) ?? 0));
    }
  }
  return [...gains]
    .sort(([, a], [, b]) => b - a)
    .slice(0, MOST_CANDIDATES)
    .map(([cut]) => cut)
    .sort((a, b) => a - b);
}
