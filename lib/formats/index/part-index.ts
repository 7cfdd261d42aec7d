import { ByteReader } from '../byte-reader.ts';
import { ByteWriter } from '../byte-writer.ts';
import type { BinningIndex, ContigIndex } from './binning.ts';

// How a part's index travels to the join. BAI would not do: it cannot say that a window has no records.

const MAGIC = 'SPI\x01';

export function writePartIndex({ depth, unplaced, contigs }: BinningIndex): Buffer {
  const out = new ByteWriter().text(MAGIC).u32(depth).u64(unplaced).u32(contigs.size);
  for (const [id, { begin, end, mapped, unmapped, bins, windows }] of contigs) {
    out.u32(id).u64(begin).u64(end).u64(mapped).u64(unmapped).u32(bins.size);
    for (const [bin, chunks] of bins) {
      out.u32(bin).u32(chunks.length);
      for (const offset of chunks) out.u64(offset);
    }
    out.u32(windows.size);
    for (const [window, offset] of windows) out.u32(window).u64(offset);
  }
  return out.finish();
}

export function readPartIndex(bytes: Buffer): BinningIndex {
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) throw new Error('The data is not the index of a part.');
  const reader = new ByteReader(bytes, MAGIC.length);
  const [u32, u64] = [(): number => reader.u32(), (): bigint => reader.u64()];
  const table = <T>(readValue: () => T): Map<number, T> => new Map(reader.list(u32(), () => [u32(), readValue()]));
  const contig = (): ContigIndex<bigint> => ({
    begin: u64(),
    end: u64(),
    mapped: Number(u64()),
    unmapped: Number(u64()),
    bins: table(() => reader.list(u32(), u64)),
    windows: table(u64),
  });
  return { depth: u32(), unplaced: Number(u64()), contigs: table(contig) };
}
