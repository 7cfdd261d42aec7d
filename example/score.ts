import { execFileSync } from 'node:child_process';
import { GIB } from '../lib/numbers.ts';
import { alleleKey, type Variant } from './simulate/variants.ts';

export interface Score {
  readonly known: number;
  readonly found: number;
  /** Passing calls that are not among the known variants. */
  readonly extra: number;
  readonly f1: number;
}

/** Compares the calls in a VCF that pass, or that have no FILTER and a QUAL of 20, with the known variants. */
export function score(
  vcf: string,
  all: readonly Variant[],
  counts = (_allele: Pick<Variant, 'ref' | 'alt'>): boolean => true,
): Score {
  const variants = all.filter(counts);
  const query = [
    'query',
    '-i',
    '(FILTER="PASS" || FILTER=".") && (QUAL>=20 || QUAL=".")',
    '-f',
    '%CHROM %POS %REF %ALT\n',
    vcf,
  ];
  const lines = execFileSync('bcftools', query, { encoding: 'utf8', maxBuffer: GIB }).split('\n').slice(0, -1);
  const called = new Set(
    lines.flatMap((line) => {
      const [contig = '', position, ref = '', alts = ''] = line.split(' ');
      return alts
        .split(',')
        .filter((alt) => counts({ ref, alt }))
        .map((alt) => alleleKey({ contig, position: Number(position), ref, alt }));
    }),
  );
  const found = variants.filter((variant) => called.has(alleleKey(variant))).length;
  return {
    known: variants.length,
    found,
    extra: called.size - found,
    f1: (2 * found) / (variants.length + called.size),
  };
}
