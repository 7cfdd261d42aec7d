import { createHash } from 'node:crypto';
import { InputError } from '../../errors.ts';
import type { ContigBases, ReferenceBases } from '../../formats/fasta/bases.ts';
import { Column } from '../../formats/vcf/record.ts';
import { grouped } from '../../numbers.ts';
import { nameOf } from '../../storage/location.ts';
import type { Store, StoredFile } from '../../storage/store.ts';
import { sortByPlace } from '../../tools/sort-lines.ts';
import { openVcf } from '../../tools/vcf-source.ts';
import { agreesWith } from '../alleles.ts';
import { assemblyOfContigs, assemblyOfVcf, combined, requireSameAssembly, requireSharedContig } from '../assembly.ts';
import { checkChoices, chooseFields, type Field, freeName, isSameField, type SourceField } from '../fields.ts';
import { refuseMismatches } from '../summary.ts';
import type { Catalogue, Segment } from './catalogue.ts';
import { EntrySplitter, writeEntry } from './entries.ts';
import { writeSegment } from './segment-writer.ts';

export interface BuildRequest {
  readonly store: Store;
  readonly folder: string;
  readonly sources: readonly StoredFile[];
  /** Names, or NEW:=OLD. With none, all fields are taken. */
  readonly fields: readonly string[];
  readonly reference?: { readonly location: string; readonly bases: ReferenceBases };
  readonly scratch: string;
  readonly threads: number;
  readonly warn: (warning: string) => void;
}

export const EMPTY_CATALOGUE: Catalogue = { format: 1, assembly: { contigs: [] }, fields: [], segments: [] };

/** Writes a segment for each source, and returns the catalogue that has them too. All headers are checked first. */
export async function addSources(before: Catalogue, request: BuildRequest): Promise<Catalogue> {
  const { store, folder, sources, reference } = request;
  let { assembly } = before;
  if (reference !== undefined) {
    const ofReference = assemblyOfContigs([...reference.bases.contigs]);
    requireSameAssembly({ file: reference.location, assembly: ofReference }, { file: folder, assembly });
    assembly = combined(assembly, ofReference);
  }
  const fields = [...before.fields];
  const planned: { source: StoredFile; taken: SourceField[] }[] = [];
  for (const source of sources) {
    const { header, close } = await openVcf(store, [source]);
    await close();
    const others = [reference?.location, ...planned.map((earlier) => earlier.source.location)].find(Boolean) ?? folder;
    requireSameAssembly({ file: source.location, assembly: assemblyOfVcf(header) }, { file: others, assembly });
    assembly = combined(assembly, assemblyOfVcf(header));
    refuseRedefinitions(chooseFields(header, request.fields), before, source);
    planned.push({
      source,
      taken: chooseFields(header, request.fields).map((field) => enter(field, fields, source, request)),
    });
  }
  checkChoices(
    request.fields,
    planned.flatMap(({ taken }) => taken),
  );

  const segments = [...before.segments];
  for (const { source, taken } of planned) segments.push(await addSegment(source, taken, segments.length + 1, request));
  return { format: 1, assembly, fields, segments };
}

/** Under another name, a new release's verdicts would stand beside the old ones, which would still look current. */
function refuseRedefinitions(fields: readonly SourceField[], before: Catalogue, source: StoredFile): void {
  const isRedefined = (field: SourceField): boolean =>
    before.fields.some((old) => old.name === field.name && !isSameField(old, field));
  const names = fields
    .filter((field) => field.from !== 'ID' && field.from !== 'FILTER' && isRedefined(field))
    .map(({ name }) => name);
  if (names.length === 0) return;
  throw new InputError(
    `${source.location} defines ${names.join(', ')} otherwise than the database does.\nIf it is a new release, build a new database. If not, rename with --fields NEW:=${names[0]}.`,
  );
}

/** Sources that define a field alike share it. ExAC's AF and dbSNP's are two things, and must not be mixed. */
function enter(field: SourceField, fields: Field[], source: StoredFile, { warn }: BuildRequest): SourceField {
  const { from: _, ...own } = field;
  const name = freeName(field.name, nameOf(source.location), (taken) =>
    fields.some((other) => other.name === taken && !isSameField(other, field)),
  );
  if (name !== field.name)
    warn(`${source.location} defines ${field.name} otherwise than the database does, so it is stored as ${name}.`);
  if (!fields.some((other) => other.name === name)) fields.push({ ...own, name });
  return { ...field, name };
}

async function addSegment(
  source: StoredFile,
  fields: readonly SourceField[],
  number: number,
  request: BuildRequest,
): Promise<Segment> {
  const { store, folder, reference, scratch, threads, warn } = request;
  const splitter = new EntrySplitter(fields);
  const { records } = await openVcf(store, [source]);
  const tally = { checked: 0, mismatched: 0 };
  let [contig, bases]: [string | undefined, ContigBases | undefined] = [undefined, undefined];
  const linesOf = (line: string): string[] => {
    const record = line.split('\t', Column.FORMAT);
    const [name = '', position, , ref = ''] = record;
    if (name !== contig) [contig, bases] = [name, reference?.bases.of(name)];
    if (bases !== undefined) tally.checked++;
    if (bases !== undefined && !agreesWith(bases, Number(position) - 1, ref.toUpperCase())) tally.mismatched++;
    return splitter.split(record, bases).map((entry) => writeEntry(name, entry));
  };
  async function* entries(): AsyncGenerator<string[]> {
    for await (const lines of records) yield lines.flatMap(linesOf);
  }

  const hash = createHash('sha256');
  for await (const chunk of store.read(source)) hash.update(chunk);
  const sha256 = hash.digest('hex');
  const written = await writeSegment(
    store,
    folder,
    `${number}-${sha256.slice(0, 12)}`,
    sortByPlace(entries(), [], scratch),
    threads,
  );
  if (written.entries === 0) warn(`${source.location} has no allele that is written in bases, so it adds nothing.`);
  if (reference !== undefined) {
    requireSharedContig(
      source.location,
      written.contigs,
      reference.location,
      reference.bases.contigs.map(({ name }) => name),
    );
    for (const warning of refuseMismatches(tally, source.location, reference.location)) warn(warning);
  }
  if (splitter.unclear > 0) {
    warn(
      `${source.location} has ${grouped(splitter.unclear)} values whose allele cannot be told. Such consequences go to every allele of their site; other values are left out.`,
    );
  }
  return {
    source: { name: nameOf(source.location), size: source.size, sha256, addedAt: new Date().toISOString() },
    ...written,
    fields: fields.map(({ name }) => name),
    isLeftAligned: reference !== undefined,
  };
}
