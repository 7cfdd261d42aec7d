import { present } from '../errors.ts';
import { coordinate } from '../formats/genome.ts';
import { depthFor } from '../formats/index/binning.ts';
import { IndexBuilder } from '../formats/index/builder.ts';
import { writePartIndex } from '../formats/index/part-index.ts';
import { linesToBytes } from '../formats/lines.ts';
import { Column, isHeaderLine, positionOf, spanOf } from '../formats/vcf/record.ts';
import type { ResultOf } from '../run/results.ts';
import { workFile } from '../run/run.ts';
import { BgzfLevel, bgzip } from '../tools/compressors.ts';
import type { Context } from './context.ts';
import { writeBlocksTo } from './sorted-records.ts';

/** Stores a sorted VCF as a headerless, indexed part, with its header beside it. */
export async function writeVcfPart(
  { run, store, reference }: Context,
  key: string,
  batches: AsyncIterable<readonly string[]>,
): Promise<Omit<ResultOf<'call'>, 'capped'>> {
  const contigIds = new Map(reference.contigs.map(({ name }, id) => [name, id]));
  const index = new IndexBuilder(depthFor(reference.contigs));
  const header: string[] = [];
  const counts = { records: 0, passing: 0 };
  let previous = 0;

  const note = (line: string): void => {
    const record = line.split('\t', Column.FORMAT);
    const [contig, position] = [
      present(contigIds.get(record[Column.CHROM] ?? ''), 'the contig of a call'),
      positionOf(record),
    ];
    if (coordinate(contig, position) < previous)
      throw new Error(`The calls are out of order at ${record[Column.CHROM]}:${position + 1}.`);
    previous = coordinate(contig, position);
    index.add({ contig, position, span: spanOf(record), isMapped: true, length: line.length + 1 });
    counts.records++;
    if (record[Column.FILTER] === 'PASS') counts.passing++;
  };
  async function* text(): AsyncGenerator<Buffer> {
    for await (const lines of batches) {
      for (const line of lines) if (isHeaderLine(line)) header.push(line);
      const records = lines.filter((line) => !isHeaderLine(line));
      records.forEach(note);
      yield linesToBytes(records);
    }
  }

  const location = workFile(run, 'call', key, '.part');
  const { data, blocks } = await writeBlocksTo(store, location, text(), bgzip(BgzfLevel.result, 1));
  return {
    header: await store.write(`${location}.header`, [linesToBytes(header)]),
    data,
    index: await store.write(`${location}.index`, [writePartIndex(index.finish(blocks))]),
    counts,
  };
}
