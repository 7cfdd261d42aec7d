// Splits are plain JSON, so any Lambda or Batch job can work on one. This counts a file's records on each contig.
import { planSplits, readSplit, type Split } from '../lib/index.ts';

type Counts = Record<string, number>;

/** The coordinator. `invoke` sends one split to wherever `handler` runs, and returns its answer. */
export async function countByContig(
  file: string,
  splitSize: number,
  invoke: (event: string) => Promise<Counts>,
): Promise<Counts> {
  const splits = await planSplits(file, { splitSize });
  const total = new Map<string, number>();
  for (const counts of await Promise.all(splits.map((split) => invoke(JSON.stringify(split))))) {
    for (const [contig, count] of Object.entries(counts)) total.set(contig, (total.get(contig) ?? 0) + count);
  }
  return Object.fromEntries(total);
}

/** The worker, for a VCF. It reads only its own bytes of the file, and needs no tool. */
export async function handler(split: Split): Promise<Counts> {
  const counts = new Map<string, number>();
  for await (const line of readSplit(split)) {
    const contig = line.slice(0, line.indexOf('\t'));
    counts.set(contig, (counts.get(contig) ?? 0) + 1);
  }
  return Object.fromEntries(counts);
}
