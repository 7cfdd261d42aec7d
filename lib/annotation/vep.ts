import { changeOf } from './alleles.ts';

// VEP lists the consequences of all a record's alleles in one field, and each entry says which allele is its own.
// Stored for one allele, the field is "ALLELE|NUMBER" as it was in the source, a mark, and that allele's entries.
// Where the source had several alleles, each entry begins with its place among them all and another mark.

const AFTER_ORIGIN = '\x02';
const AFTER_PLACE = '\x01';

/** The names of an entry's columns, if the field is one of VEP's. */
export function vepColumns(description: string): string[] | undefined {
  const columns = /Format: '?([^\s']+\|[^\s']+)/.exec(description)?.[1]?.split('|');
  return columns?.includes('Consequence') ? columns : undefined;
}

export interface Alleles {
  readonly ref: string;
  readonly alts: readonly string[];
}

/** VEP leaves out the padding base of an indel, if all the alleles have the same one. */
function vepAllele({ ref, alts }: Alleles, index: number): string {
  const isPadded =
    alts.some((alt) => alt.length !== ref.length) && alts.every((alt) => alt[0] === ref[0] || alt === '*');
  return (alts[index] ?? '').slice(isPadded ? 1 : 0) || '-';
}

/** The stored field for each ALT allele. An entry whose allele cannot be told goes to all, and `onUnclear` is called. */
export function splitVep(
  value: string,
  columns: readonly string[],
  alleles: Alleles,
  onUnclear: () => void,
): (string | undefined)[] {
  const { ref, alts } = alleles;
  const stored = (index: number, entries: string): string =>
    `${vepAllele(alleles, index)}|${index + 1}${AFTER_ORIGIN}${entries}`;
  if (alts.length === 1) return [stored(0, value)];

  const spellings = [
    alts.map((_, index) => vepAllele(alleles, index)),
    alts,
    alts.map((alt) => changeOf(0, ref, alt).alt || '-'),
  ];
  const owned = alts.map((): string[] => []);
  value.split(',').forEach((entry, place) => {
    const cells = entry.split('|');
    const [number, allele = ''] = [
      Number(cells[columns.indexOf('ALLELE_NUM')]),
      cells[columns.indexOf('Allele')]?.toUpperCase(),
    ];
    const spelling = spellings.find((names) => names.includes(allele));
    const owners =
      number >= 1 ? owned.slice(number - 1, number) : owned.filter((_, index) => spelling?.[index] === allele);
    if (owners.length !== 1) onUnclear();
    for (const entries of owners.length > 0 ? owners : owned) entries.push(`${place}${AFTER_PLACE}${entry}`);
  });
  return owned.map((entries, index) => (entries.length === 0 ? undefined : stored(index, entries.join(','))));
}

export interface VepEntry {
  readonly place: number;
  readonly text: string;
}

/** One allele's stored entries, made to name that allele as the record being annotated has it. */
export function vepEntries(stored: string, columns: readonly string[], alleles: Alleles, index: number): VepEntry[] {
  const [origin = '', entries = ''] = stored.split(AFTER_ORIGIN);
  const [[formerAllele], allele] = [origin.split('|'), vepAllele(alleles, index)];
  const renamed = (entry: string): string => {
    const cells = entry.split('|');
    const [alleleAt, numberAt] = [columns.indexOf('Allele'), columns.indexOf('ALLELE_NUM')];
    if (cells[alleleAt] === formerAllele) cells[alleleAt] = allele;
    // An entry that names some other allele of its source keeps that one's number too.
    const isOwn = alleleAt < 0 || cells[alleleAt] === allele;
    if (numberAt >= 0 && isOwn) cells[numberAt] = String(index + 1);
    return cells.join('|');
  };
  return entries.split(',').map((marked) => {
    const mark = marked.indexOf(AFTER_PLACE);
    const entry = marked.slice(mark + 1);
    return {
      place: mark < 0 ? 0 : Number(marked.slice(0, mark)),
      text: origin === `${allele}|${index + 1}` ? entry : renamed(entry),
    };
  });
}

/** In the order that their source had. An entry that went to several alleles comes once. */
export function joinVep(entries: readonly VepEntry[], isOneAllele: boolean): string {
  if (isOneAllele) return entries.map(({ text }) => text).join(',');
  const distinct = new Map(entries.map((entry) => [`${entry.place} ${entry.text}`, entry]));
  return [...distinct.values()]
    .sort((a, b) => a.place - b.place)
    .map(({ text }) => text)
    .join(',');
}

/** A source whose sites were split after VEP had run keeps every allele's entries on each. Only its own are its effects. */
export function ownEntries(
  entries: readonly VepEntry[],
  columns: readonly string[],
  alleles: Alleles,
  index: number,
): readonly VepEntry[] {
  const own = entries.filter(({ text }) => text.split('|')[columns.indexOf('Allele')] === vepAllele(alleles, index));
  return own.length > 0 ? own : entries;
}
