import { ByteReader } from '../../formats/byte-reader.ts';
import { ByteWriter } from '../../formats/byte-writer.ts';

export const BIN_BASES = 1000;

/** What a scan of a tumour and its normal leaves for copy number: tables of whole numbers, in the genome's order. */
const EVIDENCE_COLUMNS = {
  /** Reads that start in each `BIN_BASES`. GC is in percent, and -1 beside a gap in the reference. */
  bins: ['contig', 'position', 'gc', 'tumour', 'normal'],
  /** Where the normal is heterozygous, with the tumour's fragments for each allele. */
  sites: ['contig', 'position', 'ref', 'alt', 'normalDepth'],
  /** Passing somatic SNVs. */
  mutations: ['contig', 'position', 'alt', 'depth'],
} as const;

type Kind = keyof typeof EVIDENCE_COLUMNS;
export type EvidenceRow<K extends Kind> = Record<(typeof EVIDENCE_COLUMNS)[K][number], number>;
export type PairEvidence = { readonly [K in Kind]: EvidenceRow<K>[] };

const KINDS = Object.keys(EVIDENCE_COLUMNS) as Kind[];

export function emptyEvidence(): PairEvidence {
  return { bins: [], sites: [], mutations: [] };
}

export function writeEvidence(evidence: PairEvidence): Buffer {
  const writer = new ByteWriter();
  for (const kind of KINDS) {
    writer.u32(evidence[kind].length);
    for (const row of evidence[kind] as Record<string, number>[])
      for (const column of EVIDENCE_COLUMNS[kind]) writer.u32((row[column] ?? 0) >>> 0);
  }
  return writer.finish();
}

/** Adds a later region's evidence. A bin that lies across the edge between them has some reads in each. */
export function appendEvidence({ bins, sites, mutations }: PairEvidence, bytes: Buffer): void {
  const reader = new ByteReader(bytes);
  const next = (): number => reader.u32() | 0;
  for (let left = next(); left > 0; left--) {
    const [bin, last] = [{ contig: next(), position: next(), gc: next(), tumour: next(), normal: next() }, bins.at(-1)];
    if (last?.contig !== bin.contig || last.position !== bin.position) bins.push(bin);
    else Object.assign(last, { tumour: last.tumour + bin.tumour, normal: last.normal + bin.normal });
  }
  for (let left = next(); left > 0; left--)
    sites.push({ contig: next(), position: next(), ref: next(), alt: next(), normalDepth: next() });
  for (let left = next(); left > 0; left--)
    mutations.push({ contig: next(), position: next(), alt: next(), depth: next() });
}
