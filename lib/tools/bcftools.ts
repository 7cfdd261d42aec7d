import type { Command } from './pipeline.ts';

export function leftAlign(reference: string): Command {
  return ['bcftools', 'norm', '--no-version', '--fasta-ref', reference, '-'];
}

/**
 * Consequences of each record on its own. Haplotype-aware ones would change with where a region is cut.
 * --force lets a CDS overlap itself where the ribosome slips, and skips the odd transcript whose phases are wrong.
 */
export function addConsequences(reference: string, genes: string): Command {
  return ['bcftools', 'csq', '--no-version', '--local-csq', '--force', '-f', reference, '-g', genes, '-'];
}
