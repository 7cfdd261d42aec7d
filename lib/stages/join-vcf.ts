import { mismatchWarnings, totalSummary } from '../annotation/summary.ts';
import { collect } from '../bytes.ts';
import { present } from '../errors.ts';
import { writeBlocks } from '../formats/bgzf/block.ts';
import { sum } from '../numbers.ts';
import type { CappedLocus, ResultOf } from '../run/results.ts';
import type { Sample } from '../run/run.ts';
import { joinTable } from '../splits/joined-file.ts';
import { CALLERS } from '../tools/callers/index.ts';
import { callTasks, samplesToCall } from './call.ts';
import { type Context, discard } from './context.ts';
import { VERSION } from './headers.ts';
import { clearedFor } from './stale-results.ts';

/** Publishes each sample's VCF and index. */
export async function joinVcfs(context: Context): Promise<void> {
  const { records, keys } = context;
  for (const sample of await samplesToCall(context)) {
    const parts = await records.getAll('call', await callTasks(context, sample));
    await records.once('vcf', keys.vcf(sample), () => joinVcf(context, sample, parts));
    await discard(context, parts);
  }
}

async function joinVcf(context: Context, sample: Sample, parts: readonly ResultOf<'call'>[]): Promise<ResultOf<'vcf'>> {
  const { store, reference } = context;
  const callersHeader = await collect(store.read(present(parts[0], 'the first part of the VCF').header));
  const header = writeBlocks(finalHeader(callersHeader.toString(), context, sample));
  const annotation = annotationOf(parts, sample, context);
  const location = await clearedFor(context, sample, 'germline', '.vcf.gz');
  const { file, index } = await joinTable(store, { location, header, parts, contigs: reference.contigs });
  const total = (count: 'records' | 'passing'): number => sum(parts.map(({ counts }) => counts[count]));
  const counts = { records: total('records'), passing: total('passing') };
  return { vcf: file, index, counts, capped: joinLoci(parts.flatMap(({ capped }) => capped)), annotation };
}

function annotationOf(
  parts: readonly ResultOf<'call'>[],
  sample: Sample,
  { run }: Context,
): ResultOf<'vcf'>['annotation'] {
  const annotations = parts.flatMap(({ annotation }) => annotation ?? []);
  if (annotations[0] === undefined) return undefined;
  const summary = totalSummary(annotations.map((annotation) => annotation.summary));
  return {
    summary,
    warnings: [...annotations[0].warnings, ...mismatchWarnings(summary, `the calls of ${sample.name}`, run.settings)],
  };
}

/** Drops the lines that tell of a task's folder or the date, and gives the sample its name. */
function finalHeader(callers: string, { run }: Context, sample: Sample): Buffer {
  const lines = callers.trimEnd().split('\n');
  const columns = (lines.pop() ?? '').split('\t').with(-1, sample.name);
  const kept = lines.filter((line) => !/^##(reference|fileDate|commandline|source|bcftools[^=]*)=/.test(line));
  const versions = [
    ...new Set([run.settings.caller === 'none' ? 'bcftools' : CALLERS[run.settings.caller].tool, 'bcftools']),
  ].map((tool) => `${tool} ${run.tools[tool] ?? ''}`.trim());
  const source = [
    `##source=shardseq ${VERSION} (${versions.join(', ')})`,
    `##reference=${encodeURI(run.inputs.reference.location)}`,
  ];
  return Buffer.from(`${[...kept, ...source, columns.join('\t')].join('\n')}\n`);
}

/** A locus that lies across a window's edge comes in pieces. */
function joinLoci(pieces: readonly CappedLocus[]): CappedLocus[] {
  const loci: CappedLocus[] = [];
  for (const piece of pieces) {
    const last = loci.at(-1);
    if (last?.contig !== piece.contig || last.end + 1 < piece.start) loci.push({ ...piece });
    else Object.assign(last, { end: piece.end, depth: Math.max(last.depth, piece.depth) });
  }
  return loci;
}
