import type { Entry } from './database/entries.ts';

export type Flip = 'strand' | 'allele' | 'both' | 'ambiguous';

/** The entries for one allele in one database: by layer, the latest first. A layer with none is left out. */
export type Hits = readonly (readonly Entry[])[];

const NONE: readonly never[] = [];

/** A record on its way through annotation. Its line changes only by a flip, until INFO is added at the end. */
export class Variant {
  line = '';
  contig = '';
  /** 0-based. */
  position = 0;
  /** In upper case. */
  ref = '';
  alts: readonly string[] = NONE;
  flip: Flip | undefined;
  /** For each database, and in it for each ALT allele. */
  hits: readonly (readonly Hits[])[] = NONE;
  /** False if the reference has other bases there, or lacks the contig. */
  isOnReference = false;
  /** INFO/BCSQ, for each ALT allele. */
  computed: readonly (string | undefined)[] = NONE;

  constructor(line: string) {
    this.read(line);
  }

  read(line: string): void {
    const positionAt = line.indexOf('\t') + 1;
    const idAt = line.indexOf('\t', positionAt) + 1;
    const refAt = line.indexOf('\t', idAt) + 1;
    const altAt = line.indexOf('\t', refAt) + 1;
    const alts = line.slice(altAt, line.indexOf('\t', altAt)).toUpperCase();
    this.line = line;
    this.contig = line.slice(0, positionAt - 1);
    this.position = Number(line.slice(positionAt, idAt - 1)) - 1;
    this.ref = line.slice(refAt, altAt - 1).toUpperCase();
    this.alts = alts.includes(',') ? alts.split(',') : [alts];
  }

  isFound(allele: number): boolean {
    return this.hits.some((ofDatabase) => (ofDatabase[allele]?.length ?? 0) > 0);
  }

  /** Where the INFO column starts and ends. */
  infoRange(): [start: number, end: number] {
    let start = 0;
    for (let column = 0; column < 7; column++) start = this.line.indexOf('\t', start) + 1;
    const end = this.line.indexOf('\t', start);
    return [start, end < 0 ? this.line.length : end];
  }
}
