import { reverseComplement } from '../formats/dna.ts';
import type { ContigBases } from '../formats/fasta/bases.ts';
import { Column } from '../formats/vcf/record.ts';
import { agreesWith, type Change, changeOf, isIndel, isPlain, placementsOf } from './alleles.ts';
import type { Database } from './database/database.ts';
import { FoundEntries } from './found-entries.ts';
import type { Agreement, Summary } from './summary.ts';
import type { Swapper } from './swap.ts';
import type { Flip, Hits, Variant } from './variant.ts';

export interface MatchOptions {
  readonly databases: readonly Database[];
  readonly flipStrand: boolean;
  readonly flipAllele: boolean;
  readonly swapper: Swapper;
}

/** One way to read a record's alleles, and all the ways that each may be written. */
interface Reading {
  readonly flip: Flip | undefined;
  readonly ref: string;
  readonly alts: readonly string[];
  readonly placements: readonly (readonly Change[])[];
}

/** Looks up a batch of variants on one contig: as given, and only if nothing is found, flipped as the options allow. */
export async function matchVariants(
  variants: readonly Variant[],
  bases: ContigBases | undefined,
  options: MatchOptions,
  summary: Summary,
): Promise<void> {
  const readings = variants.map((variant) => readingsOf(variant, bases, options));
  const positions: number[] = [];
  for (const ofVariant of readings)
    for (const { placements } of ofVariant)
      for (const ways of placements) for (const way of ways) positions.push(way.position);
  const found = await FoundEntries.fetch(options.databases, variants[0]?.contig ?? '', positions);

  variants.forEach((variant, index) => {
    const possible = readings[index] ?? [];
    for (const reading of possible) {
      const hits = found.hits(reading.placements);
      if (!hits.some(hasAny)) continue;
      if (reading.flip !== undefined) flip(variant, reading, bases, options.swapper);
      if (variant.flip !== 'ambiguous') variant.hits = hits;
      break;
    }
    if (bases !== undefined && variant.position >= 0 && isPlain(variant.ref)) {
      variant.isOnReference = agreesWith(bases, variant.position, variant.ref);
      count(
        summary.againstReference,
        variant.isOnReference || possible.some(({ ref }) => agreesWith(bases, variant.position, ref)),
      );
    }
    const known = variant.ref.length === 1 && variant.ref !== 'N' ? found.refAt(variant.position) : undefined;
    if (known !== undefined && possible.length > 0)
      count(
        summary.againstDatabases,
        possible.some(({ ref }) => ref === known),
      );
  });
}

function hasAny(ofDatabase: readonly Hits[]): boolean {
  return ofDatabase.some((hits) => hits.length > 0);
}

function count(agreement: Agreement, agrees: boolean): void {
  agreement.checked++;
  if (!agrees) agreement.mismatched++;
}

function readingsOf(
  { position, ref, alts }: Variant,
  bases: ContigBases | undefined,
  { flipStrand, flipAllele }: MatchOptions,
): Reading[] {
  if (!isPlain(ref) || position < 0) return [];
  const reading = (flip: Flip | undefined, ref: string, alts: readonly string[]): Reading => ({
    flip,
    ref,
    alts,
    placements: alts.map((alt) => (isPlain(alt) ? placementsOf(changeOf(position, ref, alt), bases) : [])),
  });
  const readings = [reading(undefined, ref, alts)];
  if (!(flipStrand || flipAllele) || !alts.every(isPlain)) return readings;
  const [alt = ''] = alts;
  const canSwap = flipAllele && alts.length === 1;
  if (flipStrand) readings.push(reading('strand', reverseComplement(ref), alts.map(reverseComplement)));
  if (canSwap) readings.push(reading('allele', alt, [ref]));
  if (canSwap && flipStrand) readings.push(reading('both', reverseComplement(alt), [reverseComplement(ref)]));
  return readings;
}

function flip(variant: Variant, reading: Reading, bases: ContigBases | undefined, swapper: Swapper): void {
  variant.flip = isAmbiguous(variant, reading, bases) ? 'ambiguous' : reading.flip;
  if (variant.flip === 'ambiguous') return;
  const record = variant.line.split('\t');
  if (reading.flip !== 'strand') swapper.recode(record);
  record[Column.REF] = reading.ref;
  record[Column.ALT] = reading.alts.join(',');
  variant.read(record.join('\t'));
}

function isAmbiguous({ position, ref, alts }: Variant, reading: Reading, bases: ContigBases | undefined): boolean {
  // At A/T and C/G, the other strand and the other allele look the same, and only one of them changes the genotypes.
  if (alts.includes(reverseComplement(ref))) return true;
  if (bases !== undefined) return agreesWith(bases, position, ref) || !agreesWith(bases, position, reading.ref);
  // C>CA and CA>C may both be real at one place. Only the reference can show that an ordinary indel is the wrong way round.
  return alts.some((alt) => alt[0] === ref[0] && isIndel(changeOf(position, ref, alt)));
}
