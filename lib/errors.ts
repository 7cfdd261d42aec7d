/** Something that only the user can mend: a file, a sheet or a setting. Never retried; exit status 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** Trouble that passes, such as a network fault. The task is worth running again as it is. */
export class TransientError extends Error {
  override readonly name: string = 'TransientError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether a system call failed with one of the given codes, such as ENOENT. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code));
}

/** One error for a list of problems, so that a user mends them all in one go. */
export function refuseProblems(problems: readonly string[]): void {
  const [first, ...others] = new Set(problems);
  if (first === undefined) return;
  if (others.length === 0) throw new InputError(first);
  const lines = [first, ...others].map((problem) => `- ${problem}`);
  throw new InputError(`${lines.length} problems:\n${lines.join('\n')}`);
}

/** For a value that the code's own logic guarantees, where the type system cannot see it. */
export function present<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`Internal error: ${what} is missing. Please report this.`);
  return value;
}
