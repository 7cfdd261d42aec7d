import { reverseComplement } from '../../lib/formats/dna.ts';
import { firstIndex } from '../../lib/numbers.ts';
import type { Random } from './random.ts';

export interface ReadOptions {
  readonly pairs: number;
  readonly lane?: number;
  readonly length?: number;
  /** The share of pairs that are another reading of an earlier fragment. */
  readonly duplicates?: number;
  /** The share of pairs that come from nowhere in the genome. */
  readonly foreign?: number;
  /** How strongly fragments of extreme GC content are lost: see `gcYield`. */
  readonly gcBias?: number;
}

const PAIRS_PER_CHUNK = 2000;
/** Illumina-like pairs from some sequences, as chunks of FASTQ text for each mate. */
export function* simulateReads(
  random: Random,
  sources: readonly string[],
  options: ReadOptions,
): Generator<[string, string]> {
  const { pairs, lane = 1, length = 150, duplicates = 0.05, foreign = 0.005, gcBias = 0 } = options;
  const drawFragment = fragmentDrawer(random, sources, length, gcBias);
  const earlier: string[] = [];
  for (let done = 0; done < pairs; ) {
    const chunk: [string, string] = ['', ''];
    for (const end = Math.min(pairs, done + PAIRS_PER_CHUNK); done < end; done++) {
      const kind = random.fraction();
      const repeated = kind < duplicates ? earlier[random.below(earlier.length)] : undefined;
      const fragment = repeated ?? (kind > 1 - foreign ? random.bases(2 * length) : drawFragment());
      earlier[done % 100_000] = fragment;
      const name = `SIM01:7:HSIMUDSXX:${lane}:${1101 + Math.floor(done / 1e6)}:${1000 + random.below(30_000)}:${1000 + (done % 1e6)}`;
      chunk[0] += `@${name} 1:N:0:ACGTACGT\n${sequenced(random, fragment.slice(0, length))}`;
      chunk[1] += `@${name} 2:N:0:ACGTACGT\n${sequenced(random, reverseComplement(fragment.slice(-length)))}`;
    }
    yield chunk;
  }
}

/** The chance that a fragment is read. At a bias of 2, it is a third lower at 30% or 60% GC than at 45%. */
export function gcYield(gc: number, bias: number): number {
  return Math.exp(-9 * bias * (gc - 0.45) ** 2);
}

function fragmentDrawer(random: Random, sources: readonly string[], length: number, gcBias: number): () => string {
  let total = 0;
  const ends = sources.map((source) => {
    total += source.length;
    return total;
  });
  return () => {
    for (;;) {
      const place = random.below(total);
      const source = sources[firstIndex(ends.length, (index) => (ends[index] ?? 0) > place)] ?? '';
      const size = Math.min(source.length, Math.max(length, Math.round(random.normal(2.6 * length, 0.35 * length))));
      const start = random.below(source.length - size + 1);
      const fragment = source.slice(start, start + size);
      if (gcBias > 0 && random.fraction() > gcYield(fragment.replace(/[AT]/g, '').length / size, gcBias)) continue;
      if (!fragment.includes('N')) return random.below(2) === 0 ? fragment : reverseComplement(fragment);
    }
  };
}

const ERROR_RATES = Array.from({ length: 42 }, (_, quality) => 10 ** (-quality / 10));

/** Qualities fall along the read, and each base is wrong as often as its quality says: about 3 in 1,000 in all. */
export function sequenced(random: Random, bases: string): string {
  const record = Buffer.from(`${bases}\n+\n${bases}\n`, 'latin1');
  for (let at = 0; at < bases.length; at++) {
    const draw = random.fraction();
    const isPoor = draw < 0.02 + (0.04 * at) / bases.length;
    const quality = isPoor ? 7 + random.below(14) : 41 - Math.floor(draw ** 4 * 12);
    record[bases.length + 3 + at] = 33 + quality;
    if (random.fraction() < (ERROR_RATES[quality] ?? 0))
      record[at] = 'ACGT'.replace(bases.charAt(at), '').charCodeAt(random.below(3));
  }
  return record.toString('latin1');
}
