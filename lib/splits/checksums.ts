import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { InputError } from '../errors.ts';
import type { Container } from '../formats/cram/container.ts';
import { SEVERAL_CONTIGS } from '../formats/cram/container.ts';
import { readLines } from '../formats/lines.ts';
import { pipeline } from '../tools/pipeline.ts';
import type { ReadsSource } from './source.ts';

/** By the file's version and the contig. One process often writes many parts. */
const known = new Map<string, Promise<string>>();

/** samtools trusts a header's checksums when it writes CRAM. With other bases, no reference could then decode the result. */
export async function checkChecksums(
  { file, header }: ReadsSource,
  containers: readonly Container[],
  reference: string,
): Promise<void> {
  const used = new Set(containers.map(({ contig }) => contig));
  for (const { name, md5 } of header.contigs.filter((_, id) => used.has(id) || used.has(SEVERAL_CONTIGS))) {
    if (md5 === undefined) continue;
    const key = `${reference} ${statSync(reference).mtimeMs} ${name}`;
    known.set(key, known.get(key) ?? checksumOf(reference, name).catch(() => md5));
    if ((await known.get(key)) !== md5)
      throw new InputError(
        `${file.location} is not aligned to ${reference}: their ${name} differ in bases. Give the reference that it was made with.`,
      );
  }
}

/** Fails for a contig that the reference lacks, whose reads samtools stores whole. */
async function checksumOf(reference: string, contig: string): Promise<string> {
  const hash = createHash('md5');
  for await (const lines of readLines(pipeline([['samtools', 'faidx', reference, `{${contig}}`]]), reference))
    hash.update(
      lines
        .filter((line) => !line.startsWith('>'))
        .join('')
        .toUpperCase(),
    );
  return hash.digest('hex');
}
