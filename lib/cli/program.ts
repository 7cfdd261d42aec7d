import { Command, CommanderError } from 'commander';
import { messageOf } from '../errors.ts';
import { VERSION } from '../stages/headers.ts';
import { AnyStore } from '../storage/any-store.ts';
import { exitStatusOf } from './exit-status.ts';
import { runCommand } from './run-command.ts';
import { addRunOptions, readRunOptions } from './run-options.ts';

/** Runs the command line, and returns its exit status. */
export async function main(argv: readonly string[], signal: AbortSignal): Promise<number> {
  const store = new AnyStore();
  let status = 0;
  const program = new Command('shardseq')
    .description('From sequencer output to aligned reads and annotated variants, on one machine or on AWS.')
    .version(VERSION)
    .exitOverride();

  addRunOptions(program.command('run'))
    .description('align and call on this machine')
    .addHelpText('after', '\nExample:\n  shardseq run samples.csv --reference ref.fa --genes genes.gff3 --out results')
    .action(async (_sheet: string, _flags: unknown, command: Command) => {
      status = await runCommand(await readRunOptions(command, store), store, signal);
    });

  try {
    await program.parseAsync(argv);
    return status;
  } catch (error) {
    // Commander has printed its own message.
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    console.error(signal.aborted ? 'Stopped. The same command goes on from here.' : messageOf(error));
    return signal.aborted ? 1 : exitStatusOf(error);
  }
}
