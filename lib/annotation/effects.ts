export const IMPACTS = ['HIGH', 'MODERATE', 'LOW', 'MODIFIER'] as const;
export type Impact = (typeof IMPACTS)[number];

/** Sequence Ontology terms without their "_variant", as Ensembl ranks them, with the spellings of bcftools beside them. */
const TERMS: Readonly<Record<Impact, readonly string[]>> = {
  HIGH: [
    'transcript_ablation',
    'splice_acceptor',
    'splice_donor',
    'stop_gained',
    'frameshift',
    'stop_lost',
    'start_lost',
    'initiator_codon',
    'transcript_amplification',
  ],
  MODERATE: ['inframe_insertion', 'inframe_deletion', 'missense', 'protein_altering', 'inframe_altering'],
  LOW: [
    'splice_donor_5th_base',
    'splice_region',
    'splice_donor_region',
    'splice_polypyrimidine_tract',
    'incomplete_terminal_codon',
    'start_retained',
    'stop_retained',
    'synonymous',
  ],
  MODIFIER: [
    'coding_sequence',
    'mature_mirna',
    '5_prime_utr',
    '3_prime_utr',
    'non_coding_transcript_exon',
    'non_coding_exon',
    'intron',
    'nmd_transcript',
    'non_coding_transcript',
    'non_coding',
    'upstream_gene',
    'downstream_gene',
  ],
};
const RANKED = IMPACTS.flatMap((impact) => TERMS[impact].map((term) => ({ term, impact })));
const RANKS = new Map(RANKED.map(({ term }, rank) => [term, rank]));

/** What a variant does to one transcript. */
export interface Effect {
  /** Its gravest term, in one spelling for VEP and bcftools. */
  readonly consequence: string;
  readonly impact: Impact;
  /** Lower is graver. */
  readonly rank: number;
  readonly gene: string;
  readonly transcript: string;
  readonly proteinChange: string;
  /** LOFTEE's verdict: HC for a high-confidence loss of function. */
  readonly lof: string;
}

function gravestTerm(terms: string): Pick<Effect, 'consequence' | 'impact' | 'rank'> {
  const ranked = terms.split('&').map((spelling) => {
    const consequence = spelling.replace(/^\*|_variant$/g, '').toLowerCase();
    const rank = RANKS.get(consequence) ?? RANKED.length;
    return { consequence, rank, impact: RANKED[rank]?.impact ?? 'MODIFIER' };
  });
  return ranked.reduce((gravest, term) => (term.rank < gravest.rank ? term : gravest));
}

export function vepEffect(entry: string, columns: readonly string[]): Effect {
  const cells = entry.split('|');
  const cell = (name: string): string => cells[columns.indexOf(name)] ?? '';
  const term = gravestTerm(cell('Consequence'));
  return {
    ...term,
    impact: IMPACTS.find((impact) => impact === cell('IMPACT')) ?? term.impact,
    gene: cell('SYMBOL') || cell('Gene'),
    transcript: cell('Feature'),
    proteinChange: cell('HGVSp') || (cell('Amino_acids') && `${cell('Protein_position')} ${cell('Amino_acids')}`),
    lof: cell('LoF'),
  };
}

/** The effects in a value of INFO/BCSQ. */
export function computedEffects(value: string | undefined): Effect[] {
  return (value?.split(',') ?? []).map((entry) => {
    const [terms = '', gene = '', transcript = '', , , proteinChange = ''] = entry.split('|');
    return { ...gravestTerm(terms), gene, transcript, proteinChange, lof: '' };
  });
}

export function gravest(effects: readonly Effect[]): Effect | undefined {
  return effects.reduce<Effect | undefined>(
    (worst, effect) => (worst === undefined || effect.rank < worst.rank ? effect : worst),
    undefined,
  );
}

export function isAtLeast(impact: Impact, least: Impact): boolean {
  return IMPACTS.indexOf(impact) <= IMPACTS.indexOf(least);
}
