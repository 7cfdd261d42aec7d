/** By name, because an error from a step has been through the state machine. */
export function exitStatusOf(error: unknown): 1 | 2 {
  return error instanceof Error && error.name === 'InputError' ? 2 : 1;
}
