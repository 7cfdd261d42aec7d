import type { Command } from 'commander';
import { ORIENTATIONS } from '../illumina/orientation.ts';
import { choice, wholeNumber } from './option-values.ts';

/** The options for converting an Illumina run folder. */
export function addDemuxOptions(command: Command): Command {
  return command
    .optionsGroup('For a run folder:')
    .option('--sample-sheet <csv>', "default: the folder's SampleSheet.csv")
    .option('--mismatches <n>', "allowed in each index; default: the sheet's, or 1", wholeNumber)
    .addOption(
      choice(
        '--i5 <orientation>',
        'how i5 was read, against the sheet; default: by RunInfo.xml, or detected',
        ORIENTATIONS,
      ),
    )
    .option('--override-cycles <mask>', "such as 'U7N1Y143;I8N2;I8N2;Y151'; default: the sheet's")
    .option('--adapter <bases>', "trim it from every read; default: the sheet's")
    .option('--adapter-read2 <bases>', 'trim this from read 2 instead')
    .option('--include-non-pf', "keep the clusters that failed the sequencer's filter")
    .option('--missing-as-n', 'write N for a cycle file that is missing or damaged, rather than stop');
}
