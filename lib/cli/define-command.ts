import type { Command } from 'commander';
import { setOutputMode } from './output.ts';

export function define(parent: Command, name: string, description: string, example: string): Command {
  return parent.command(name).description(description).addHelpText('after', `\nExample:\n  shardseq ${example}`);
}

/** For every command, after its own options. */
export function addPrintingOptions(command: Command): void {
  command.commands.forEach(addPrintingOptions);
  if (command.commands.length > 0) return;
  command
    .optionsGroup('Printing:')
    .option('--quiet', 'print no progress or summary; warnings and errors stay')
    .option('--json', 'print the result as one line of JSON')
    .hook('preAction', () => setOutputMode(command.opts()));
}
