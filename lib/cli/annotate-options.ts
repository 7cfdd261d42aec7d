import { type Command, Option } from 'commander';
import { IMPACTS } from '../annotation/effects.ts';
import { wholeNumber } from './option-values.ts';

/** The options that only annotating a VCF has. */
export function addVcfOptions(command: Command): Command {
  return command
    .optionsGroup('For a VCF:')
    .option('--flip-strand', 'if a record is not found, try the other strand')
    .option('--flip-allele', 'if a record is not found, try REF and ALT swapped, and recode its genotypes')
    .option('--export-missing-keys <vcf>', 'write the alleles that no database has')
    .addOption(
      new Option('--min-impact <impact>', 'keep only records with an effect at least this grave').choices(IMPACTS),
    )
    .option('--lof', "keep only records with LOFTEE's high-confidence loss of function")
    .option('--table <tsv>', 'also write a table with one row for each allele')
    .option('--summary <json>', 'also write the counts')
    .option('--sharded', 'make --out a folder of complete parts')
    .option('--part-records <n>', 'records in each task and part; default: 100000', wholeNumber);
}
