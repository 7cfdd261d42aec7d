import { groupBy } from '../../collections.ts';
import type { Feature } from './features.ts';

/** Start, end and phase. */
export type Span = [start: number, end: number, phase: number];

export interface Transcript {
  readonly id: string;
  readonly gene: { readonly id: string; readonly name: string; readonly biotype: string };
  readonly contig: string;
  readonly strand: string;
  readonly biotype: string;
  /** Both in order along the contig. */
  readonly exons: readonly Span[];
  readonly coding: readonly Span[];
}

interface Holder {
  readonly type: string;
  readonly parent: string | undefined;
  readonly name: string | undefined;
  readonly biotype: string | undefined;
}

interface Parts {
  readonly contig: string;
  readonly strand: string;
  readonly parent: string;
  /** NCBI's complete coding sequences start with a whole codon, whatever their phase column says. */
  isComplete: boolean;
  readonly exons: Span[];
  /** Start, end, phase and the feature's ID, which tells two proteins of one gene apart. */
  readonly coding: [...Span, id: string][];
}

const IGNORED = /UTR$|_codon$|^(intron|region|chromosome|biological_region|match|cDNA_match)$/;

/** Gathers transcripts from the GFF3 of Ensembl, GENCODE or NCBI, in which parents and children may come in any order. */
export async function readTranscripts(batches: AsyncIterable<readonly Feature[]>): Promise<Transcript[]> {
  const holders = new Map<string, Holder>();
  const parts = new Map<string, Parts>();
  for await (const features of batches) {
    for (const feature of features) {
      const { type, contig, strand, start, end, phase, attribute } = feature;
      if (IGNORED.test(type)) continue;
      const id = type === 'exon' ? undefined : attribute('ID');
      if (type !== 'exon' && type !== 'CDS') {
        if (id !== undefined) holders.set(`${contig} ${id}`, holderOf(feature));
        continue;
      }
      // A viral CDS may have no parent at all.
      for (const parent of (attribute('Parent') ?? id)?.split(',') ?? []) {
        const own = parts.get(`${contig} ${parent}`) ?? {
          contig,
          strand,
          parent,
          isComplete: false,
          exons: [],
          coding: [],
        };
        parts.set(`${contig} ${parent}`, own);
        if (type === 'exon') own.exons.push([start, end, 0]);
        else own.coding.push([start, end, phase, id ?? '']);
        if (type === 'CDS') own.isComplete = attribute('gbkey') === 'CDS' && attribute('partial') === undefined;
      }
    }
  }
  return [...parts.values()]
    .filter(({ strand }) => strand === '+' || strand === '-')
    .flatMap((own) => transcriptsOf(own, holders));
}

function holderOf({ type, attribute }: Feature): Holder {
  const biotype =
    attribute('biotype') ??
    attribute('transcript_type') ??
    attribute('transcript_biotype') ??
    attribute('gene_type') ??
    attribute('gene_biotype');
  return {
    type,
    parent: attribute('Parent'),
    name: attribute('gene_name') ?? attribute('Name') ?? attribute('gene'),
    biotype,
  };
}

function transcriptsOf(
  { contig, strand, parent, isComplete, exons, coding }: Parts,
  holders: ReadonlyMap<string, Holder>,
): Transcript[] {
  const holder = holders.get(`${contig} ${parent}`);
  const geneId = holder?.parent ?? parent;
  const geneHolder = holders.get(`${contig} ${geneId}`);
  const biotype =
    holder?.biotype ?? (coding.length > 0 ? 'protein_coding' : (geneHolder?.biotype ?? holder?.type ?? 'misc_RNA'));
  const gene = { id: bare(geneId), name: geneHolder?.name ?? bare(geneId), biotype: geneHolder?.biotype ?? biotype };
  const transcript = (id: string, spans: readonly (readonly [...Span, string])[]): Transcript => {
    const sorted = spans.map(([start, end, phase]): Span => [start, end, phase]).sort(([a], [b]) => a - b);
    const phased = isComplete ? withPhases(sorted, strand) : sorted;
    return {
      id: bare(id),
      gene,
      contig,
      strand,
      biotype,
      exons: exons.length > 0 ? exons.sort(([a], [b]) => a - b) : covered(sorted),
      coding: phased,
    };
  };
  // Microbes have no transcripts: each CDS hangs on its gene, and stands for one.
  if (holder?.parent !== undefined || coding.length === 0) return [transcript(parent, coding)];
  return [...groupBy(coding, ([, , , id]) => id)].map(([id, spans]) => transcript(id || parent, spans));
}

function bare(id: string): string {
  return id.replace(/^(gene|transcript|rna|cds)[:-]/, '');
}

function withPhases(coding: readonly Span[], strand: string): Span[] {
  let length = 0;
  const phased = (strand === '+' ? coding : coding.toReversed()).map(([start, end]): Span => {
    const phase = (3 - (length % 3)) % 3;
    length += end - start + 1;
    return [start, end, phase];
  });
  return strand === '+' ? phased : phased.reverse();
}

/** The pieces of a CDS overlap or nearly touch where the ribosome slips, and there is no intron there. */
function covered(coding: readonly Span[]): Span[] {
  const exons: Span[] = [];
  for (const [start, end] of coding) {
    const last = exons.at(-1);
    if (last !== undefined && start <= last[1] + 3) last[1] = Math.max(last[1], end);
    else exons.push([start, end, 0]);
  }
  return exons;
}
