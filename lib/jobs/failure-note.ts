import * as z from 'zod';
import { hasCode, InputError, messageOf, TransientError } from '../errors.ts';
import { ToolError } from '../tools/tool-error.ts';

/** A worker's exit status for each way to fail. Batch's retry rules can see nothing else. */
export const EXIT_STATUS = { fault: 1, input: 2, transient: 75, memory: 137 } as const;

/** Left by a failing job, because an array reports only how many of its jobs failed. */
export const FailureNote = z.object({ kind: z.enum(['fault', 'input', 'transient', 'memory']), message: z.string() });
export type FailureNote = z.infer<typeof FailureNote>;

export function noteFor(error: unknown, task: string): FailureNote {
  // A message about an input already names its place, and the task is of no interest.
  if (error instanceof InputError) return { kind: 'input', message: error.message };
  const isFull =
    hasCode(error, 'ENOSPC', 'EDQUOT') || (error instanceof ToolError && /No space left/.test(error.message));
  const remedy = isFull
    ? '\nThe scratch disk is full. Free some space, or point TMPDIR at a larger disk, and run again.'
    : '';
  const message = `${task}: ${messageOf(error)}${remedy}`;
  if (error instanceof TransientError) return { kind: 'transient', message };
  return { kind: error instanceof ToolError && error.looksOutOfMemory ? 'memory' : 'fault', message };
}

export function noteLocation(taskList: string, job: number): string {
  return `${taskList}.failures/${job}.json`;
}
