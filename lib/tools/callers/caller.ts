import type { ToolName } from '../catalogue.ts';
import type { Step } from '../pipeline.ts';

export interface WindowToCall {
  /** The working folder, which holds the reference and the file of sites. */
  readonly folder: string;
  readonly ploidy: number;
  /** A file of the places where some read differs from the reference: contig, first and last position. */
  readonly sites: string;
}

export interface Caller {
  readonly tool: ToolName;
  readonly highestPloidy: number;
  readonly needsGpu: boolean;
  /** How many neighbouring windows one start of the tool is given. Part of the method, so never set by the fleet. */
  readonly windowsPerStart: number;
  /** Steps that read a plain BAM stream of one sample, and write VCF or BCF with GT and AD. */
  readonly call: (window: WindowToCall) => Step[];
}
