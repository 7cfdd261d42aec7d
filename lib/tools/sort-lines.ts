import { linesToBytes, readLines } from '../formats/lines.ts';
import { pipeline } from './pipeline.ts';

/**
 * Sorts lines that begin with a contig and a position, in bounded memory, spilling to `folder`. Contigs come in the
 * order of `first`, and then as they appear. Lines at one position keep their order.
 */
export async function* sortByPlace(
  batches: AsyncIterable<readonly string[]>,
  first: readonly string[],
  folder: string,
): AsyncGenerator<string[]> {
  const ranks = new Map(first.map((name, rank) => [name, rank]));
  // Keys of one width sort as plain bytes, which is several times faster than as numbers.
  const keyed = (line: string): string => {
    const tab = line.indexOf('\t');
    const contig = line.slice(0, tab);
    const rank = ranks.get(contig) ?? first.length + ranks.size;
    ranks.set(contig, rank);
    return `${String(rank).padStart(8, '0')}${line.slice(tab + 1, line.indexOf('\t', tab + 1)).padStart(10, '0')}\t${line}`;
  };
  async function* input(): AsyncGenerator<Buffer> {
    for await (const lines of batches) yield linesToBytes(lines.map(keyed));
  }
  const sorted = pipeline([['sort', '-s', '-t', '\t', '-k1,1', '-S', '200M', '-T', '.']], {
    cwd: folder,
    input: input(),
  });
  for await (const lines of readLines(sorted, 'The sorted lines'))
    yield lines.map((line) => line.slice(line.indexOf('\t') + 1));
}
