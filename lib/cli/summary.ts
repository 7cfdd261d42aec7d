import type { Summary } from '../annotation/summary.ts';
import { messageOf } from '../errors.ts';
import { byteSize, grouped, percent } from '../numbers.ts';
import type { FinishedSample } from '../report/gather.ts';
import { verdictOf } from '../report/gather.ts';
import type { RunJson } from '../run/run-json.ts';
import { answer, inform, warn } from './output.ts';

/** How a sample's execution ended. */
export type Outcome = FinishedSample | { readonly name: string; readonly error: unknown };

/** With more samples than this, each gets one line. */
const MOST_LISTED = 4;

/** Says what was made and where. `shown` are the warnings that were printed at the start. */
export function printSummary(outcomes: readonly Outcome[], report: string | undefined, shown: readonly string[]): void {
  for (const outcome of report === undefined ? [] : outcomes) {
    if ('error' in outcome) {
      inform(`\n${outcome.name}: failed, see above`);
      continue;
    }
    inform(sampleLines(outcome.runJson, outcomes.length <= MOST_LISTED).join('\n'));
    for (const reason of verdictOf(outcome.runJson).reasons)
      if (!shown.includes(reason)) warn(outcomes.length > 1 ? `${outcome.runJson.sample.name}: ${reason}` : reason);
  }
  if (report !== undefined) inform(`\nReport: ${report}`);
  const samples = outcomes.map((outcome) =>
    'error' in outcome
      ? { name: outcome.name, verdict: 'fail', reasons: [messageOf(outcome.error)] }
      : {
          name: outcome.runJson.sample.name,
          ...verdictOf(outcome.runJson),
          runJson: outcome.details.runJson,
          files: outcome.runJson.outputs.map(({ location }) => location),
        },
  );
  answer({ report, samples });
}

function sampleLines({ sample, counts, qc, tumour, consensus, outputs }: RunJson, listsFiles: boolean): string[] {
  const figures = [
    `${grouped(counts.reads)} reads`,
    `${percent(counts.mapped / counts.reads)} mapped`,
    `${percent(counts.duplicates / counts.reads)} duplicates`,
    qc && `${qc.meanDepth.toFixed(1)}× deep`,
    counts.passingVariants !== undefined &&
      `${grouped(counts.passingVariants)} passing ${tumour ? 'somatic ' : ''}variants`,
    tumour?.fit?.purity && `purity ${tumour.fit.purity}`,
    consensus && `${percent(consensus.rebuilt)} rebuilt`,
  ];
  const line = `${sample.name}: ${figures.filter(Boolean).join(', ')}`;
  const main = outputs.filter(({ name }) => /\.(bam|cram|vcf\.gz|cnv\.tsv|consensus\.fa)$/.test(name));
  return listsFiles ? ['', line, ...main.map(({ location, size }) => `  ${location} (${byteSize(size)})`)] : [line];
}

export function annotationLines(summary: Summary, hasDatabases: boolean): string[] {
  const { records, written, found, missing, symbolic, flipped, ambiguous, byConsequence } = summary;
  const listed = (counts: Record<string, number>): string =>
    Object.entries(counts)
      .map(([name, count]) => `${grouped(count)} ${name}`)
      .join(', ');
  const consequences = Object.entries(byConsequence).sort(([, a], [, b]) => b - a);
  return [
    `Records: ${listed({ read: records, written, flipped, ambiguous })}`,
    ...(hasDatabases ? [`Alleles: ${listed({ found, missing, symbolic })}`] : []),
    ...(consequences.length > 0 ? [`Gravest consequences: ${listed(Object.fromEntries(consequences))}`] : []),
  ];
}
