import { ByteWriter } from '../../formats/byte-writer.ts';
import { sum } from '../../numbers.ts';
import { readStart } from '../../storage/small-files.ts';
import { type AlignerIndex, REFERENCE } from './aligner.ts';
import { comparePacked, type Packing } from './packed-bases.ts';

const NIBBLES: Packing = { basesPerByte: 2, unpack: (byte, nth) => (byte >> (4 * nth)) & 0xf, hidesAmbiguous: false };
/** The window, k-mer length and bucket bits of the short-read preset. */
const SHORT_READ_SKETCH = [11, 21, 14];

export const MINIMAP2_INDEX: AlignerIndex = {
  tool: 'minimap2',
  suffixes: ['.mmi'],
  // -I keeps any reference in one piece. An index in several would give each read several primary records.
  build: (threads) => ['minimap2', '-x', 'sr', '-I', '1000G', '-t', threads, '-d', `${REFERENCE}.mmi`, REFERENCE],
  bytesPerBase: { toBuild: 6, toAlign: 4.5, onDisk: 3 },

  /** The file begins with its settings and contigs, and ends with the bases, eight to a 32-bit word. */
  async matches(store, [mmi], { fasta, contigs }) {
    const expected = new ByteWriter().text('MMI\x02');
    for (const value of [...SHORT_READ_SKETCH, contigs.length, 0]) expected.u32(value);
    for (const { name, length } of contigs) expected.text(String.fromCharCode(name.length) + name).u32(length);
    const header = expected.finish();
    if (mmi === undefined || !header.equals(await readStart(store, mmi, header.length))) return false;
    const start = mmi.size - 4 * Math.ceil(sum(contigs.map(({ length }) => length)) / 8);
    if (start < header.length) return false;
    return (await comparePacked(store.read(mmi, { start, end: mmi.size }), store.read(fasta), NIBBLES)) !== undefined;
  },
};
