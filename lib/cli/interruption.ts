/** Aborts on Ctrl-C, for a command that has workers to stop. A second Ctrl-C ends the process at once. */
export function interruption(): AbortSignal {
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => stop.abort(new Error('Stopped. The same command goes on from here.')));
  }
  return stop.signal;
}
