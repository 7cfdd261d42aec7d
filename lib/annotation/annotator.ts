import type { ReferenceBases } from '../formats/fasta/bases.ts';
import { contigFinder } from '../formats/genome.ts';
import type { VcfHeader } from '../formats/vcf/header.ts';
import { readInfo, writeInfo } from '../formats/vcf/info.ts';
import { siteLine } from '../formats/vcf/record.ts';
import { isPlain } from './alleles.ts';
import { computeConsequences } from './consequences.ts';
import type { Database } from './database/database.ts';
import { type Effect, gravest, isAtLeast } from './effects.ts';
import { type MatchOptions, matchVariants } from './matcher.ts';
import { type AnnotationChoices, type OutputPlan, planOutput } from './output-plan.ts';
import { emptySummary, type Summary } from './summary.ts';
import { Swapper } from './swap.ts';
import { tableRow } from './table.ts';
import { Variant } from './variant.ts';
import { VariantEffects } from './variant-effects.ts';

export interface AnnotatorOptions extends AnnotationChoices {
  readonly header: VcfHeader;
  readonly databases: readonly Database[];
  /** For each database, the contigs on which it must not be used. */
  readonly skipped: readonly (readonly string[])[];
  readonly reference?: ReferenceBases;
  /** Holds the reference and the genes, if there are any. */
  readonly folder: string;
  readonly wantsMissing: boolean;
  readonly wantsTable: boolean;
}

/** Lines for each of the outputs. */
export interface Annotated {
  readonly records: string[];
  readonly missing: string[];
  readonly table: string[];
}

/** Small enough that its objects die young, which is what keeps the collector cheap. */
const BATCH_RECORDS = 500;
const NO_EFFECTS: readonly Effect[] = [];

/** Adds what the databases and the genes say to sorted VCF records, and changes nothing else unless asked to flip. */
export class Annotator {
  readonly plan: OutputPlan;
  readonly summary: Summary = emptySummary();
  readonly #options: AnnotatorOptions;
  readonly #swapper: Swapper;
  readonly #effects: VariantEffects;
  /** Finds a key of ours that a record has already, although its header may not say so. */
  readonly #ourKeys: RegExp;

  constructor(options: AnnotatorOptions) {
    this.#options = options;
    this.plan = planOutput(options.header, options.databases, options);
    this.#swapper = new Swapper(options.header);
    this.#effects = new VariantEffects(options.header, this.plan.values, options.hasGenes);
    const names = [
      this.plan.computedName,
      this.plan.flipName,
      ...this.plan.values.flatMap(({ fields }) => [...fields.values()].map(({ outputName }) => outputName)),
    ];
    this.#ourKeys = new RegExp(`(?:^|;)(?:${names.map((name) => name.replace(/\W/g, '\\$&')).join('|')})(?:[=;]|$)`);
  }

  async *annotate(lines: AsyncIterable<readonly string[]>): AsyncGenerator<Annotated> {
    const { hasGenes, reference, folder } = this.#options;
    // bcftools reads all the genes each time it starts, so with genes, all the records are held and given to it at once.
    const held: Variant[][] = [];
    for await (const variants of inBatches(lines)) {
      await matchVariants(
        variants,
        reference?.of(variants[0]?.contig ?? ''),
        this.#matchOptions(variants[0]?.contig ?? ''),
        this.summary,
      );
      if (hasGenes) held.push(variants);
      else yield this.#finish(variants);
    }
    if (hasGenes && reference !== undefined) await computeConsequences(held.flat(), reference, folder);
    for (const variants of held) yield this.#finish(variants);
  }

  #matchOptions(contig: string): MatchOptions {
    const { databases, skipped, flipStrand, flipAllele } = this.#options;
    const usable = databases.map((database, index) =>
      contigFinder(skipped[index]?.map((name) => ({ name })) ?? [])(contig) !== undefined
        ? { ...database, layers: [] }
        : database,
    );
    return { databases: usable, flipStrand, flipAllele, swapper: this.#swapper };
  }

  #finish(variants: readonly Variant[]): Annotated {
    const annotated: Annotated = { records: [], missing: [], table: [] };
    const { minImpact, lof, wantsTable } = this.#options;
    const passes = (effect: Effect): boolean =>
      (minImpact === undefined || isAtLeast(effect.impact, minImpact)) && (!lof || effect.lof === 'HC');
    for (const variant of variants) {
      const effects = this.#effects.of(variant);
      this.#count(variant, effects && gravest(effects.flat()), annotated.missing);
      if ((minImpact !== undefined || lof) && !effects?.flat().some(passes)) {
        if (!this.#effects.areKnown(variant, effects, lof)) this.summary.unassessed++;
        continue;
      }
      this.summary.written++;
      annotated.records.push(this.#withInfo(variant));
      if (wantsTable)
        annotated.table.push(
          ...variant.alts.map((_, allele) =>
            tableRow(this.plan, variant, allele, gravest(effects?.[allele] ?? NO_EFFECTS)),
          ),
        );
    }
    return { ...annotated, missing: [...new Set(annotated.missing)] };
  }

  #count(variant: Variant, effect: Effect | undefined, missing: string[]): void {
    const { summary } = this;
    const { contig, position, ref, alts, flip } = variant;
    summary.records++;
    if (flip !== undefined) summary[flip === 'ambiguous' ? 'ambiguous' : 'flipped']++;
    if (effect !== undefined)
      summary.byConsequence[effect.consequence] = (summary.byConsequence[effect.consequence] ?? 0) + 1;
    alts.forEach((alt, allele) => {
      if (variant.isFound(allele)) summary.found++;
      else if (!isPlain(alt) || !isPlain(ref)) summary.symbolic += alt === '.' ? 0 : 1;
      else {
        summary.missing++;
        if (this.#options.wantsMissing) missing.push(siteLine(contig, position, '.', ref, alt));
      }
    });
  }

  #withInfo(variant: Variant): string {
    const { values, computedName, flipName } = this.plan;
    let added = variant.flip === undefined ? '' : `;${flipName}=${variant.flip}`;
    variant.hits.forEach((byAllele, database) => {
      const text = values[database]?.infoText(byAllele, variant);
      if (text) added += `;${text}`;
    });
    if (variant.computed.some(Boolean))
      added += `;${computedName}=${[...new Set(variant.computed.flatMap((value) => value?.split(',') ?? []))].join(',')}`;
    if (added === '') return variant.line;

    const { line } = variant;
    const [start, end] = variant.infoRange();
    const own = line.slice(start, end);
    if (own === '.' || own === '') return line.slice(0, start) + added.slice(1) + line.slice(end);
    if (this.#ourKeys.test(own)) {
      const kept = readInfo(own);
      const others = [...readInfo(added.slice(1))].filter(([key]) => !kept.has(key));
      if (others.length === 0) return line;
      added = `;${writeInfo(new Map(others))}`;
    }
    return line.slice(0, end) + added.slice(own.endsWith(';') ? 1 : 0) + line.slice(end);
  }
}

/** Batches of variants, each on one contig. A position is never divided between two. */
async function* inBatches(batches: AsyncIterable<readonly string[]>): AsyncGenerator<Variant[]> {
  let held: Variant[] = [];
  for await (const lines of batches) {
    for (const line of lines) {
      const [variant, last] = [new Variant(line), held.at(-1)];
      if (
        last !== undefined &&
        (last.contig !== variant.contig || (held.length >= BATCH_RECORDS && last.position !== variant.position))
      ) {
        yield held;
        held = [];
      }
      held.push(variant);
    }
  }
  if (held.length > 0) yield held;
}
