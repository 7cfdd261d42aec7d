import { groupBy } from '../../lib/collections.ts';
import type { Genome } from './genome.ts';
import type { Random } from './random.ts';

export interface Variant {
  readonly contig: string;
  /** 1-based. */
  readonly position: number;
  readonly ref: string;
  readonly alt: string;
  /** Which of the two haplotypes carry it. */
  readonly carriers: readonly number[];
}

/** Reads thin out towards a contig's ends. */
const END_MARGIN = 600;
const CLOSEST = 60;
const INDEL_SHARE = 0.15;

/** SNVs and short indels, about `spacing` bases apart. Each is written left-aligned, as a caller would give it. */
export function simulateVariants(random: Random, genome: Genome, spacing: number): Variant[] {
  const variants: Variant[] = [];
  for (const [contig, bases] of genome) {
    for (let at = END_MARGIN; at < bases.length - END_MARGIN; at += CLOSEST + random.below(2 * (spacing - CLOSEST))) {
      const [ref, alt] = allelesAt(random, bases, at);
      const carriers = [[0], [1], [0, 1]][random.below(3)] ?? [];
      if (ref.at(-1) !== alt.at(-1) && !ref.includes('N'))
        variants.push({ contig, position: at + 1, ref, alt, carriers });
    }
  }
  return variants;
}

function allelesAt(random: Random, bases: string, at: number): [ref: string, alt: string] {
  const [anchor, length] = [bases.charAt(at), 1 + random.below(6)];
  if (random.fraction() >= INDEL_SHARE) return [anchor, 'ACGT'.replace(anchor, '').charAt(random.below(3))];
  return random.below(2) === 0 ? [bases.slice(at, at + 1 + length), anchor] : [anchor, anchor + random.bases(length)];
}

/** Both copies of every contig, with their variants in place. */
export function haplotypesOf(genome: Genome, variants: readonly Variant[]): string[] {
  const byContig = groupBy(variants, ({ contig }) => contig);
  return [...genome].flatMap(([contig, bases]) =>
    [0, 1].map((copy) => {
      const pieces: string[] = [];
      let at = 0;
      for (const { position, ref, alt, carriers } of byContig.get(contig) ?? []) {
        if (!carriers.includes(copy)) continue;
        pieces.push(bases.slice(at, position - 1), alt);
        at = position - 1 + ref.length;
      }
      return pieces.join('') + bases.slice(at);
    }),
  );
}

export function alleleKey({ contig, position, ref, alt }: Omit<Variant, 'carriers'>): string {
  return `${contig}:${position} ${ref}>${alt}`;
}
