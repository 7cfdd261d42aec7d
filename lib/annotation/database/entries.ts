import type { ContigBases } from '../../formats/fasta/bases.ts';
import { type Info, infoEntry, readInfo } from '../../formats/vcf/info.ts';
import { Column } from '../../formats/vcf/record.ts';
import { type Change, changeOf, isPlain, placementsOf } from '../alleles.ts';
import type { SourceField } from '../fields.ts';
import { type Alleles, splitVep, vepColumns } from '../vep.ts';

/** What a database knows of one allele. */
export interface Entry extends Change {
  /** As in an INFO column, and empty if it only knows that the allele exists. */
  readonly info: string;
  /** The fields that its source has. An earlier source's value for one of these is out of date, even if this has none. */
  readonly settles?: readonly string[];
}

/** Turns the records of one VCF into entries, one for each plain ALT allele. */
export class EntrySplitter {
  /** Values that could not be given to one allele. */
  unclear = 0;
  readonly #fields: readonly SourceField[];
  readonly #columns: ReadonlyMap<SourceField, string[] | undefined>;

  constructor(fields: readonly SourceField[]) {
    this.#fields = fields;
    this.#columns = new Map(fields.map((field) => [field, vepColumns(field.description)]));
  }

  /** With the contig's bases, indels are moved to their leftmost place. */
  split(record: readonly string[], bases?: ContigBases): Entry[] {
    const [ref, alts] = [record[Column.REF]?.toUpperCase() ?? '', record[Column.ALT]?.toUpperCase().split(',') ?? []];
    const values = readInfo(record[Column.INFO] ?? '');
    const [id = '.', filter = '.'] = [record[Column.ID], record[Column.FILTER]];
    if (id !== '.') values.set('ID', id.replaceAll(';', ','));
    if (filter !== '.' && filter !== 'PASS') values.set('FILTER', filter.replaceAll(';', ','));

    const infos = alts.map((): string[] => []);
    for (const field of this.#fields) {
      if (!values.has(field.from)) continue;
      const value = values.get(field.from);
      const shares = value === undefined ? undefined : this.#shares(field, value, { ref, alts }, values);
      infos.forEach((info, index) => {
        if (shares === undefined || shares[index] !== undefined) info.push(infoEntry(field.name, shares?.[index]));
      });
    }
    const position = Number(record[Column.POS]) - 1;
    return alts.flatMap((alt, index) => {
      if (!isPlain(ref) || !isPlain(alt) || alt === ref || position < 0) return [];
      const change = changeOf(position, ref, alt);
      return { ...(placementsOf(change, bases)[0] ?? change), info: infos[index]?.join(';') ?? '' };
    });
  }

  /** Each ALT allele's share of a value. */
  #shares(field: SourceField, value: string, alleles: Alleles, info: Info): (string | undefined)[] {
    const [{ kind, type }, { alts }] = [field, alleles];
    if (kind === 'vep') return splitVep(value, this.#columns.get(field) ?? [], alleles, () => this.unclear++);
    if (field.from === 'FREQ' && value.includes(':')) return alts.map((_, index) => frequenciesOf(value, index));
    if (kind !== 'alt' && kind !== 'allele') return alts.map(() => value);
    const items = value.split(',');
    const forRef = kind === 'allele' ? [items.shift()] : [];
    const own = items.length === alts.length ? items : ownOfUnsplit(items, alleles, info.get('OLD_MULTIALLELIC'));
    if (own !== undefined) return own.map((item) => [...forRef, item].join(','));
    // Text may hold commas of its own.
    if (alts.length === 1 && type === 'String') return [value];
    if (value !== '.') this.unclear++;
    return [];
  }
}

/** dbSNP's FREQ is STUDY:REF,ALT,ALT|STUDY:… */
function frequenciesOf(value: string, allele: number): string {
  const studies = value.split('|').map((study) => study.split(','));
  return studies.map(([studyAndRef, ...alts]) => `${studyAndRef},${alts[allele] ?? '.'}`).join('|');
}

/** vt could split a site's alleles and leave each with the values of all. It notes the site as 1:13404:G/A/T. */
function ownOfUnsplit(
  items: readonly string[],
  { ref, alts }: Alleles,
  site: string | undefined,
): string[] | undefined {
  const [formerRef = '', ...former] = site?.split(':').at(-1)?.split('/') ?? [];
  const bare = (from: string, to: string): string => JSON.stringify({ ...changeOf(0, from, to), position: 0 });
  const own = items.filter((_, index) => bare(formerRef, former[index] ?? '') === bare(ref, alts[0] ?? ''));
  return alts.length === 1 && items.length === former.length && own.length === 1 ? own : undefined;
}

/** A segment's line: contig, 0-based position, the two alleles unpadded, and the values. */
export function writeEntry(contig: string, { position, ref, alt, info }: Entry): string {
  return `${contig}\t${position}\t${ref}\t${alt}\t${info}`;
}

export function readEntry(line: string, position: number, settles: readonly string[]): Entry {
  const refAt = line.indexOf('\t', line.indexOf('\t') + 1) + 1;
  const altAt = line.indexOf('\t', refAt) + 1;
  const infoAt = line.indexOf('\t', altAt) + 1;
  return {
    position,
    ref: line.slice(refAt, altAt - 1),
    alt: line.slice(altAt, infoAt - 1),
    info: line.slice(infoAt),
    settles,
  };
}
