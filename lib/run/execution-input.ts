import * as z from 'zod';
import { RERUN_STAGES } from './stage.ts';

/** What one execution of the state machine is asked to do. People edit it in the console; see docs/inputs.md. */
export const ExecutionInput = z.strictObject({
  /** A sample sheet, or a folder of FASTQ files. */
  sheet: z.string().min(1),
  /** A patient, or a sample that has none. May be left out if the sheet has only one. */
  subject: z.string().min(1).optional(),
  out: z.string().min(1),
  /** Laid over the environment's defaults. A null takes a default away. */
  settings: z.record(z.string(), z.unknown()).optional(),
  runId: z.string().min(1).optional(),
  rerunFrom: z.enum(RERUN_STAGES).optional(),
});
export type ExecutionInput = z.infer<typeof ExecutionInput>;
