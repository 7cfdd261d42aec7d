import { InputError } from '../../errors.ts';
import { grouped } from '../../numbers.ts';
import { type Contig, contigFinder, isMitochondrion } from '../genome.ts';

export interface Feature {
  /** The reference's name for it. */
  readonly contig: string;
  readonly type: string;
  /** 1-based and inclusive. */
  readonly start: number;
  readonly end: number;
  readonly strand: string;
  readonly phase: number;
  attribute(name: string): string | undefined;
}

/** The features of a GFF3 file that lie on the reference's contigs. Throws if the file is for another assembly. */
export async function* readFeatures(
  batches: AsyncIterable<readonly string[]>,
  contigs: readonly Contig[],
  file: string,
  warn: (warning: string) => void,
): AsyncGenerator<Feature[]> {
  const find = contigFinder(contigs);
  const aliases = new Map<string, Contig | undefined>();
  const contigOf = (name: string): Contig | undefined => aliases.get(name) ?? contigs[find(name) ?? -1];
  const skipped = new Set<string>();
  let number = 0;
  const refuse = (problem: string): InputError => new InputError(`${file}, line ${grouped(number)}: ${problem}`);

  const parse = (line: string): Feature | undefined => {
    const [name = '', , type = '', first, last, , strand = '', phase, attributes] = line.split('\t');
    const [start, end] = [Number(first), Number(last)];
    if (attributes === undefined || !(start >= 1 && end >= start))
      throw refuse('expected nine columns with tabs between them, and a start and an end. Is the file GFF3?');
    const attribute = (key: string): string | undefined => attributeIn(attributes, key);
    // NCBI names a chromosome by its accession, and says in its first feature which one that is.
    if (type === 'region' && start === 1 && /^(chromosome|mitochondrion)$/.test(attribute('genome') ?? '')) {
      aliases.set(name, contigOf(name) ?? contigOf(attribute('chromosome') ?? 'MT'));
    }
    const contig = contigOf(name);
    if (contig === undefined) return undefined;
    const isWhole = start === 1 && (type === 'chromosome' || aliases.has(name)) && /^(chromosome|region)$/.test(type);
    if (isWhole && end !== contig.length && isMitochondrion(contig.name)) {
      warn(`The genes of ${file} are not used on ${contig.name}, since the reference has another mitochondrion.`);
      skipped.add(name);
    }
    if (skipped.has(name)) return undefined;
    if (isWhole && end !== contig.length)
      throw refuse(
        `${name} has ${grouped(end)} bases, but the reference's has ${grouped(contig.length)}. Use the genes of the reference's assembly.`,
      );
    if (start > contig.length)
      throw refuse(
        `the reference's ${contig.name} has only ${grouped(contig.length)} bases. Use the genes of the reference's assembly.`,
      );
    // One that runs over the origin of a circular contig has an end past its length, which no tool here can follow.
    return end > contig.length
      ? undefined
      : { contig: contig.name, type, start, end, strand, phase: Number(phase) || 0, attribute };
  };

  for await (const lines of batches) {
    const features: Feature[] = [];
    for (const line of lines) {
      number++;
      if (line.startsWith('##FASTA')) return yield features;
      const feature = /^(\xef\xbb\xbf)?(#|\s*$)/.test(line) ? undefined : parse(line);
      if (feature !== undefined) features.push(feature);
    }
    yield features;
  }
}

function attributeIn(attributes: string, key: string): string | undefined {
  const at = attributes.startsWith(`${key}=`) ? -1 : attributes.indexOf(`;${key}=`);
  if (at < 0 && !attributes.startsWith(`${key}=`)) return undefined;
  const [start, end] = [at + key.length + 2, attributes.indexOf(';', at + 1)];
  // A copy, since a slice would keep the whole chunk of the file alive for as long as the gene is.
  return Buffer.from(attributes.slice(start, end < 0 ? undefined : end), 'latin1').toString('latin1');
}
