import pMap from 'p-map';
import type { NonEmpty } from '../collections.ts';
import { InputError } from '../errors.ts';
import { END_MARKER } from '../formats/bgzf/block.ts';
import { endContainer } from '../formats/cram/container.ts';
import type { Contig } from '../formats/genome.ts';
import { nameOf } from '../storage/location.ts';
import { fileOrParts } from '../storage/parts.ts';
import { readEnd } from '../storage/small-files.ts';
import type { Store, StoredFile } from '../storage/store.ts';
import type { ReadsSource, Source } from './source.ts';
import { essentialLines, openSource } from './source.ts';
import type { Leniency } from './split.ts';
import { tolerate } from './split.ts';

/** Opens some files, or folders of parts, as one input. They must be of one format, with headers that agree. */
export async function openSources(
  store: Store,
  locations: readonly string[],
  leniency: Leniency,
): Promise<NonEmpty<Source>> {
  const files: StoredFile[] = [];
  for (const location of locations) {
    const found = await fileOrParts(store, location);
    if (found.length === 0)
      throw new InputError(`${location} does not exist, or is an empty folder. Correct the path.`);
    files.push(...found);
  }
  const [first, ...others] = await pMap(files, (file) => openWhole(store, file, leniency), { concurrency: 8 });
  if (first === undefined) throw new InputError('No file was given.');
  for (const other of others) refuseUnlike(first, other);
  return [first, ...others];
}

/** BGZF or CRAM that is cut between two blocks reads without any error. Only its end marker tells. */
export async function openWhole(store: Store, file: StoredFile, leniency: Leniency): Promise<Source> {
  const source = await openSource(store, file);
  const marker = source.kind === 'cram' ? endContainer(source.version.major) : END_MARKER;
  const end = await readEnd(store, file, marker.length);
  const isMarked =
    source.kind === 'cram'
      ? end.toString('latin1', 10, 13) === 'EOF'
      : source.compression !== 'bgzf' || end.equals(marker);
  // Hadoop-BAM, and so GATK, writes its parts with none, to be concatenated. Then it is no sign of anything.
  const isExcused = leniency.validation === 'strict' && /^part-[rm]-\d+/.test(nameOf(file.location));
  if (!isMarked && isExcused)
    leniency.warn(
      `${file.location} has no end marker, as is usual for Hadoop's parts, so it may be truncated unnoticed.`,
    );
  else if (!isMarked)
    tolerate(
      leniency,
      `${file.location} has no end marker, so it is probably truncated`,
      'it is read as far as it goes',
    );
  if (source.compression === 'none' && (source.kind === 'sam' || source.kind === 'vcf') && end.at(-1) !== 0x0a) {
    if (leniency.validation !== 'silent') leniency.warn(`${file.location} does not end with a line feed. Is it whole?`);
  }
  return source;
}

function refuseUnlike(first: Source, other: Source): void {
  const [one, two] = [first.file.location, other.file.location];
  if (first.kind !== other.kind) {
    throw new InputError(
      `${two} is ${other.kind.toUpperCase()}, but ${one} is ${first.kind.toUpperCase()}. Give files of one format.`,
    );
  }
  const [ours, theirs] = [essentialLines(first), essentialLines(other)];
  const line = (ours.length > theirs.length ? ours : theirs).findIndex((_, nth) => ours[nth] !== theirs[nth]);
  if (line < 0) {
    if (first.kind === 'vcf' || other.kind === 'vcf') return;
    const unlike = first.header.contigs.find(
      ({ md5 }, id) => md5 !== undefined && (other.header.contigs[id]?.md5 ?? md5) !== md5,
    );
    if (unlike === undefined) return;
    throw new InputError(
      `The headers differ: ${one} and ${two} have other bases for ${unlike.name}. Give files that are aligned to one reference.`,
    );
  }
  const shown = (text: string | undefined): string =>
    text === undefined ? 'nothing' : JSON.stringify(text.replaceAll('\t', ' ').slice(0, 200));
  throw new InputError(
    `The headers differ: ${two} has ${shown(theirs[line])} where ${one} has ${shown(ours[line])}.\nGive parts of one file, or merge them with samtools or bcftools.`,
  );
}

/** CRAM stores reads as differences from the reference, so with any other bases they would be other reads. */
export function refuseOtherBases(
  { file, header }: ReadsSource,
  reference: readonly Contig[],
  name: string,
  how = '',
): void {
  const known = new Map(reference.map((contig) => [contig.name, contig]));
  for (const { name: contig, length, md5 } of header.contigs) {
    const ours = known.get(contig);
    if (ours === undefined || (ours.length === length && (md5 === undefined || ours.md5 === md5))) continue;
    throw new InputError(
      `${file.location} is not aligned to ${name}: their ${contig} differ in ${ours.length === length ? 'bases' : 'length'}. Give the reference that it was made with${how}.`,
    );
  }
  if (header.contigs.length > 0 && !header.contigs.some((contig) => known.has(contig.name))) {
    throw new InputError(
      `${file.location} has no contig in common with ${name}. Give the reference that it was made with${how}.`,
    );
  }
}
