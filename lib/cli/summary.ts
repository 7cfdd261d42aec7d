import type { Summary } from '../annotation/summary.ts';
import { grouped } from '../numbers.ts';
import type { Outcome } from '../report/page.ts';
import type { RunJson } from '../run/run-json.ts';

/** Says what was made and where. `shown` are the warnings that were printed at the start. */
export function printSummary(outcomes: readonly Outcome[], report: string, shown: readonly string[]): void {
  for (const outcome of outcomes) {
    if ('error' in outcome) console.error(`\n${outcome.failed.join(', ')}: failed, see above`);
    else for (const result of outcome.results) printSample(result, shown);
  }
  console.error(`\nReport: ${report}`);
}

function printSample({ sample, counts, outputs, warnings }: RunJson, shown: readonly string[]): void {
  const share = (count: number): string => `${((100 * count) / counts.reads).toFixed(1)}%`;
  const variants = counts.passingVariants === undefined ? '' : `, ${grouped(counts.passingVariants)} passing variants`;
  console.error(
    `\n${sample.name}: ${grouped(counts.reads)} reads, ${share(counts.mapped)} mapped, ${share(counts.duplicates)} duplicates${variants}`,
  );
  for (const { location } of outputs) console.error(`  ${location}`);
  for (const warning of warnings.filter((text) => !shown.includes(text))) console.error(`  Warning: ${warning}`);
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
