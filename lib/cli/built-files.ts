import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Definition } from '../workflow/definition.ts';

// The build puts these beside the command line's bundle.

export function workerScript(): string {
  return fileURLToPath(new URL('worker.js', import.meta.url));
}

export function builtDefinition(): Definition {
  return JSON.parse(readFileSync(new URL('workflow.json', import.meta.url), 'utf8')) as Definition;
}
