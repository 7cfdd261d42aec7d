import type { Assembly } from '../assembly.ts';
import type { Field } from '../fields.ts';
import type { Entry } from './entries.ts';

/** One sorted file of entries. */
export interface Layer {
  /** The entries at some positions, which are 0-based, sorted and distinct. It may give others too. */
  entriesAt(contig: string, positions: Float64Array): Promise<Entry[]>;
}

/** A built database, or an indexed VCF that is used as one. */
export interface Database {
  readonly location: string;
  readonly assembly: Assembly;
  /** Those that have entries. */
  readonly contigs: readonly string[];
  readonly fields: readonly Field[];
  /** The latest first. Where two have a value for the same field and allele, that one counts. */
  readonly layers: readonly Layer[];
}
