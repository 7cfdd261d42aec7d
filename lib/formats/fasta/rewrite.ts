import { createHash, type Hash } from 'node:crypto';
import type { Bytes } from '../../bytes.ts';
import { InputError } from '../../errors.ts';
import { grouped } from '../../numbers.ts';
import { type Contig, MAX_CONTIG_LENGTH, MAX_CONTIGS } from '../genome.ts';
import { LINE_BASES } from './layout.ts';

const LINE_FEED = 0x0a;
const GREATER_THAN = 0x3e;
const MAX_TITLE_BYTES = 1 << 20;
/** SAM specification, section 1.2.1. */
const CONTIG_NAME = /^[0-9A-Za-z!#$%&+./:;?@^_|~-][0-9A-Za-z!#$%&*+./:;=?@^_|~-]*$/;

/** Each base's upper-case form; 1 for white space; 0 for anything else. */
const PLAIN = new Uint8Array(256);
for (const base of 'ACGTNRYKMSWBDHV')
  PLAIN[base.charCodeAt(0)] = PLAIN[base.toLowerCase().charCodeAt(0)] = base.charCodeAt(0);
for (const space of Buffer.from(' \t\r')) PLAIN[space] = 1;
PLAIN['U'.charCodeAt(0)] = PLAIN['u'.charCodeAt(0)] = 'T'.charCodeAt(0);

interface OpenContig {
  readonly name: string;
  readonly md5: Hash;
  length: number;
}

/**
 * Rewrites any FASTA in the one layout that `layout.ts` describes, so that every tool reads the same bases, and
 * two files with the same sequences are the same reference.
 */
export class FastaRewriter {
  readonly contigs: Contig[] = [];
  readonly #file: string;
  readonly #names = new Set<string>();
  #contig: OpenContig | undefined;
  #title: string | undefined;
  #line = 1;

  constructor(file: string) {
    this.#file = file;
  }

  async *rewrite(chunks: Bytes): AsyncGenerator<Buffer> {
    let isFirst = true;
    for await (const chunk of chunks) {
      const out: Buffer[] = [];
      let at = isFirst && chunk.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0;
      isFirst = false;
      while (at < chunk.length) {
        at = this.#title === undefined ? this.#readBases(chunk, at, out) : this.#readTitle(chunk, at, out);
      }
      yield Buffer.concat(out);
    }
    if (this.#title !== undefined) throw this.#error('the file ends with a name that has no sequence. Is it whole?');
    yield this.#closeContig();
    if (this.contigs.length === 0) throw new InputError(`${this.#file} has no sequences. Give a FASTA file.`);
  }

  #readBases(chunk: Buffer, from: number, out: Buffer[]): number {
    const titleAt = chunk.indexOf(GREATER_THAN, from);
    const end = titleAt < 0 ? chunk.length : titleAt;
    const bases = Buffer.allocUnsafe(end - from);
    let count = 0;
    for (let at = from; at < end; at++) {
      const byte = chunk[at] ?? 0;
      const plain = PLAIN[byte] ?? 0;
      if (plain > 1 && this.#contig !== undefined) bases[count++] = plain;
      else if (byte === LINE_FEED) this.#line++;
      else if (plain !== 1) throw this.#strayError(byte);
    }
    if (this.#contig !== undefined) out.push(this.#wrapped(this.#contig, bases.subarray(0, count)));
    if (titleAt < 0) return end;
    out.push(this.#closeContig());
    this.#title = '';
    return end + 1;
  }

  #wrapped(contig: OpenContig, bases: Buffer): Buffer {
    contig.md5.update(bases);
    const lines = Buffer.allocUnsafe(bases.length + Math.ceil(bases.length / LINE_BASES));
    let filled = 0;
    for (let at = 0; at < bases.length; ) {
      const copied = bases.copy(
        lines,
        filled,
        at,
        Math.min(bases.length, at + LINE_BASES - (contig.length % LINE_BASES)),
      );
      at += copied;
      filled += copied;
      contig.length += copied;
      if (contig.length % LINE_BASES === 0) lines[filled++] = LINE_FEED;
    }
    if (contig.length > MAX_CONTIG_LENGTH) {
      throw this.#error(
        `"${contig.name}" is longer than the ${grouped(MAX_CONTIG_LENGTH)} bases that BAM allows. Split it.`,
      );
    }
    return lines.subarray(0, filled);
  }

  #readTitle(chunk: Buffer, from: number, out: Buffer[]): number {
    const lineFeed = chunk.indexOf(LINE_FEED, from);
    const title = this.#title + chunk.toString('latin1', from, lineFeed < 0 ? chunk.length : lineFeed);
    if (title.length > MAX_TITLE_BYTES) throw this.#error('the name line is over 1 MiB long. Is the file FASTA?');
    this.#title = lineFeed < 0 ? title : undefined;
    if (lineFeed < 0) return chunk.length;

    const [name = ''] = title.trim().split(/\s/, 1);
    if (!CONTIG_NAME.test(name)) {
      throw this.#error(`BAM and VCF cannot hold the name "${name}". Rename it, without commas, quotes or brackets.`);
    }
    if (this.#names.has(name)) throw this.#error(`a second sequence is named "${name}". Rename or remove it.`);
    if (this.#names.size === MAX_CONTIGS)
      throw this.#error(`there are over ${grouped(MAX_CONTIGS)} sequences. Drop the shortest.`);
    this.#names.add(name);
    this.#contig = { name, length: 0, md5: createHash('md5') };
    out.push(Buffer.from(`>${name}\n`));
    return lineFeed;
  }

  #closeContig(): Buffer {
    if (this.#contig === undefined) return Buffer.alloc(0);
    const { name, length, md5 } = this.#contig;
    if (length === 0) throw this.#error(`"${name}" has no bases. Remove it.`);
    this.contigs.push({ name, length, md5: md5.digest('hex') });
    this.#contig = undefined;
    return Buffer.from(length % LINE_BASES === 0 ? '' : '\n');
  }

  #strayError(byte: number): InputError {
    if (this.#contig === undefined) return this.#error('a FASTA file starts with ">". Is this the right file?');
    return this.#error(
      `${JSON.stringify(String.fromCharCode(byte))} is not a base. Give unaligned DNA in IUPAC codes.`,
    );
  }

  #error(problem: string): InputError {
    return new InputError(`${this.#file}, line ${grouped(this.#line)}: ${problem}`);
  }
}
