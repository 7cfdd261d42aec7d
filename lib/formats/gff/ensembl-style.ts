import { groupBy } from '../../collections.ts';
import { linesToBytes } from '../lines.ts';
import type { Span, Transcript } from './gene-models.ts';

// `bcftools csq` reads only Ensembl's dialect, and skips without a word any transcript whose biotype it does not know.

const KNOWN_BIOTYPES =
  /^(protein_coding|polymorphic_pseudogene|nonsense_mediated_decay|non_stop_decay|(IG|TR)_[CDJV]_(gene|pseudogene)|Mt_[rt]RNA|lincRNA|miRNA|misc_RNA|rRNA|snRNA|snoRNA|scRNA|scaRNA|sRNA|ribozyme|antisense|sense_intronic|sense_overlapping|processed_transcript|retained_intron|pseudogene|(transcribed_|translated_)?(un)?processed_pseudogene|(transcribed_)?unitary_pseudogene)$/;

function knownBiotype(biotype: string, isCoding: boolean): string {
  if (KNOWN_BIOTYPES.test(biotype)) return biotype;
  if (isCoding) return 'protein_coding';
  if (/pseudogene/.test(biotype)) return 'pseudogene';
  return /^lnc_?RNA$/.test(biotype) ? 'lincRNA' : 'processed_transcript';
}

/** Names end up inside INFO/BCSQ, where these characters mean something. */
function safe(name: string): string {
  return name.replace(/%[0-9A-F]{2}|[\s,;=|&]/gi, '_');
}

/** The transcripts as GFF3 that `bcftools csq` reads, a gene at a time. */
export function* writeEnsemblStyle(transcripts: readonly Transcript[]): Generator<Buffer> {
  const taken = new Set<string>();
  // The genes that X and Y share have one id on both.
  const unique = (id: string, contig: string): string => {
    const free = taken.has(id) ? `${id}_${safe(contig)}_${taken.size}` : id;
    taken.add(free);
    return free;
  };
  for (const ofGene of groupBy(transcripts, ({ contig, gene }) => `${contig} ${gene.id}`).values()) {
    const [{ contig, strand, gene }] = ofGene;
    const geneId = unique(`gene:${safe(gene.id)}`, contig);
    const lineOn = (side: string, type: string, [start, end, phase]: Span, attributes: string): string =>
      [contig, '.', type, start, end, '.', side, type === 'CDS' ? phase : '.', attributes].join('\t');
    const geneBiotype = knownBiotype(
      gene.biotype,
      ofGene.some(({ coding }) => coding.length > 0),
    );
    const lines = [
      lineOn(
        strand,
        'gene',
        extent(ofGene.flatMap(({ exons }) => exons)),
        `ID=${geneId};Name=${safe(gene.name)};biotype=${geneBiotype}`,
      ),
    ];
    for (const transcript of ofGene) {
      const { exons, coding, biotype } = transcript;
      const id = unique(`transcript:${safe(transcript.id)}`, contig);
      lines.push(
        lineOn(
          transcript.strand,
          'transcript',
          extent([...exons, ...coding]),
          `ID=${id};Parent=${geneId};biotype=${knownBiotype(biotype, coding.length > 0)}`,
        ),
      );
      for (const [type, spans] of [['exon', exons], ['CDS', coding], ...untranslated(transcript)] as const) {
        for (const span of spans) lines.push(lineOn(transcript.strand, type, span, `Parent=${id}`));
      }
    }
    yield linesToBytes(lines);
  }
}

function extent(spans: readonly Span[]): Span {
  return spans.reduce(([start, end], span) => [Math.min(start, span[0]), Math.max(end, span[1]), 0]);
}

/** NCBI lists no UTRs, so they are always worked out: the exons before and after the CDS. */
function untranslated({ exons, coding, strand }: Transcript): [type: string, spans: Span[]][] {
  if (coding.length === 0) return [];
  const [first, last] = extent(coding);
  const before = exons
    .filter(([start]) => start < first)
    .map(([start, end]): Span => [start, Math.min(end, first - 1), 0]);
  const after = exons.filter(([, end]) => end > last).map(([start, end]): Span => [Math.max(start, last + 1), end, 0]);
  return [
    ['five_prime_UTR', strand === '+' ? before : after],
    ['three_prime_UTR', strand === '+' ? after : before],
  ];
}
