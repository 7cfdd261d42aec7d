import type { Contig, Coordinate } from '../../formats/genome.ts';
import type { Intervals } from '../../formats/intervals.ts';
import type { ToolName } from '../catalogue.ts';
import type { Step } from '../pipeline.ts';

export interface WindowToCall {
  /** The working folder, which holds the reference. */
  readonly folder: string;
  readonly ploidy: number;
  readonly contigs: readonly Contig[];
  /** No read of the window comes near this place, or any later one. */
  readonly end: Coordinate;
  /** Where the reads have the caller's `leastEvidence` against the reference. */
  readonly differences: Intervals | undefined;
}

export interface Caller {
  readonly tool: ToolName;
  readonly highestPloidy: number;
  readonly needsGpu: boolean;
  /** How many neighbouring windows one start of the tool is given. Part of the method, so never set by the fleet. */
  readonly windowsPerStart: number;
  /** The sum of base qualities against the reference below which it never calls, if that is known. */
  readonly leastEvidence?: number;
  /** Steps that read a plain BAM stream of one sample, and write VCF or BCF with GT and AD. */
  readonly call: (window: WindowToCall) => Step[] | Promise<Step[]>;
}
