import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { linesOf, succeed, tool } from './commands.ts';
import { newFolder, put } from './files.ts';

/** A VCF from definitions such as "INFO AF A Float", other header lines, and records with spaces for tabs. */
export function vcfText(header: string[], records: string[], samples: string[] = []) {
  const define = (line: string) => {
    const [kind, id, number, type, ...words] = line.split(' ');
    return line.startsWith('##')
      ? line
      : `##${kind}=<ID=${id},Number=${number},Type=${type},Description="${words.join(' ') || id}">`;
  };
  const columns = [
    '#CHROM POS ID REF ALT QUAL FILTER INFO',
    ...(samples.length > 0 ? ['FORMAT', ...samples] : []),
  ].join(' ');
  return `${['##fileformat=VCFv4.2', ...header.map(define), ...[columns, ...records].map((line) => line.replaceAll(' ', '\t'))].join('\n')}\n`;
}

export function vcfFile(header: string[], records: string[], samples?: string[], name = 'in.vcf') {
  return put(newFolder(), name, vcfText(header, records, samples));
}

export function textOf(file: string) {
  const bytes = fs.readFileSync(file);
  return (bytes[0] === 0x1f ? gunzipSync(bytes) : bytes).toString('latin1');
}

export function bodyOf(file: string) {
  return textOf(file)
    .split(/\r?\n/)
    .filter((line) => line !== '' && !line.startsWith('#'));
}

export function spaced(file: string) {
  return bodyOf(file).map((line) => line.replaceAll('\t', ' '));
}

export function indexed(file: string, ...options: string[]) {
  const copy = put(newFolder(), 'direct.vcf', Buffer.from(textOf(file), 'latin1'));
  tool('bgzip', copy);
  tool('tabix', ...options, `${copy}.gz`);
  return `${copy}.gz`;
}

export async function buildDb(...args: string[]) {
  const out = `${newFolder()}/known.db`;
  await succeed(['db', 'build', ...args, '--out', out]);
  return out;
}

export async function annotate(input: string, ...options: (string | number)[]) {
  const out = `${newFolder()}/out.vcf.gz`;
  await succeed(['annotate', input, '--out', out, ...options]);
  return out;
}

export function query(file: string, format: string) {
  return linesOf(tool('bcftools', 'query', '-u', '-f', `${format}\n`, file));
}
