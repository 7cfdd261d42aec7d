import type { Bytes } from '../bytes.ts';
import { REFERENCE } from './aligners/aligner.ts';
import { pipeline, runSteps } from './pipeline.ts';
import { ToolError } from './tool-error.ts';

const CALLS = 'delly.bcf';

/** delly cannot learn the insert size from so few pairs. */
export class TooFewPairsError extends Error {
  readonly file: string;

  constructor(file: string) {
    super(`${file} has too few pairs for delly.`);
    this.file = file;
  }
}

/** Calls structural variants in some indexed BAM or CRAM files together. Gives VCF, with a column for each in turn. */
export async function callStructural(folder: string, files: readonly string[]): Promise<Bytes> {
  try {
    await runSteps([['delly', 'call', '--genome', REFERENCE, '--outfile', CALLS, ...files]], { cwd: folder });
  } catch (error) {
    const [, file] =
      (error instanceof ToolError &&
        /not enough data to estimate library parameters! File: (\S+)/.exec(error.message)) ||
      [];
    throw file === undefined ? error : new TooFewPairsError(file);
  }
  return pipeline([['bcftools', 'view', '--no-version', CALLS]], { cwd: folder });
}
