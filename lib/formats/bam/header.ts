import { ByteWriter } from '../byte-writer.ts';
import { DamagedDataError } from '../framing.ts';
import type { Contig } from '../genome.ts';

const MAGIC = 'BAM\x01';

/** One line of a SAM header, such as ['RG', { ID: 'a', SM: 's' }]. Fields without a value are left out. */
export type HeaderLine = readonly [type: string, fields: Readonly<Record<string, string | number | undefined>>];

export interface BamHeader {
  readonly order: 'coordinate' | 'unsorted';
  readonly contigs: readonly Contig[];
  /** Read groups and programs. */
  readonly lines: readonly HeaderLine[];
}

/** The header as plain bytes (SAM specification, section 4.2). */
export function writeHeader({ order, contigs, lines }: BamHeader): Buffer {
  const all: HeaderLine[] = [
    ['HD', { VN: '1.6', SO: order }],
    ...contigs.map(({ name, length, md5 }): HeaderLine => ['SQ', { SN: name, LN: length, M5: md5 }]),
    ...lines,
  ];
  return encodeHeader(Buffer.from(all.map(formatLine).join('')), contigs);
}

export function encodeHeader(text: Buffer, contigs: readonly Contig[]): Buffer {
  const out = new ByteWriter().text(MAGIC).u32(text.length).bytes(text).u32(contigs.length);
  for (const { name, length } of contigs) {
    out
      .u32(name.length + 1)
      .text(`${name}\0`)
      .u32(length);
  }
  return out.finish();
}

function formatLine([type, fields]: HeaderLine): string {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return `@${type}\t${given.map(([tag, value]) => `${tag}:${value}`).join('\t')}\n`;
}

/** The text, the contigs and the header's length in bytes, or undefined if `bytes` does not hold all of it yet. */
export function readHeader(bytes: Buffer): { text: Buffer; contigs: Contig[]; length: number } | undefined {
  if (bytes.length < 8) return undefined;
  if (bytes.toString('latin1', 0, 4) !== MAGIC) throw new DamagedDataError('The data is not BAM.');
  let at = 8 + bytes.readUInt32LE(4);
  if (bytes.length < at + 4) return undefined;
  const count = bytes.readUInt32LE(at);
  at += 4;
  const contigs: Contig[] = [];
  while (contigs.length < count) {
    if (bytes.length < at + 4) return undefined;
    const nameEnd = at + 4 + bytes.readUInt32LE(at);
    if (bytes.length < nameEnd + 4) return undefined;
    contigs.push({ name: bytes.toString('latin1', at + 4, nameEnd - 1), length: bytes.readUInt32LE(nameEnd) });
    at = nameEnd + 4;
  }
  return { text: bytes.subarray(8, 8 + bytes.readUInt32LE(4)), contigs, length: at };
}
