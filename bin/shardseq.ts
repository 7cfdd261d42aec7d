#!/usr/bin/env node
import { main } from '../lib/cli/program.ts';

const stop = new AbortController();
// A second signal finds no handler, and ends the process at once.
for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, () => stop.abort());

process.exitCode = await main(process.argv, stop.signal);
