import { type Command, Option } from 'commander';
import { setOutputMode } from './output.ts';
/** A command with its example, and the options that every command has. */
export function define(parent: Command, name: string, description: string, example: string): Command {
  return parent
    .command(name)
    .description(description)
    .addOption(new Option('--quiet', 'print no progress or summary; warnings and errors stay').helpGroup('Printing:'))
    .addOption(new Option('--json', 'print the result as one line of JSON').helpGroup('Printing:'))
    .addHelpText('after', `\nExample:\n  shardseq ${example}`)
    .hook('preAction', (command) => setOutputMode(command.opts()));
}
