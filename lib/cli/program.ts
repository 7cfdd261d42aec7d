import { Command, CommanderError, Option } from 'commander';
import { messageOf } from '../errors.ts';
import { RERUN_STAGES, type RerunStage } from '../run/stage.ts';
import { VERSION } from '../stages/headers.ts';
import { AnyStore } from '../storage/any-store.ts';
import { exitStatusOf } from './exit-status.ts';
import { runCommand } from './run-command.ts';
import { addRunOptions, readRunOptions } from './run-options.ts';

/** Runs the command line, and returns its exit status. */
export async function main(argv: readonly string[]): Promise<number> {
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
      status = await runCommand(await readRunOptions(command, store), store);
    });

  // The commands for AWS are loaded when they are used, so that a local run does not pay for the SDK.
  const onAws = (name: string): Command =>
    program.command(name).requiredOption('--env <name>', 'the deployed environment');

  addRunOptions(onAws('submit'))
    .description('upload what is local, and run on AWS')
    .addHelpText('after', '\nExample:\n  shardseq submit samples.csv --env prod')
    .action(async (_sheet: string, { env }: { env: string }, command: Command) => {
      const { submitCommand } = await import('./submit-command.ts');
      await submitCommand(env, await readRunOptions(command, store), store);
    });

  onAws('status')
    .description("list the latest executions on AWS, or show one's stages, jobs, cost and failure")
    .argument('[execution]', 'its name or ARN')
    .addHelpText('after', '\nExample:\n  shardseq status --env prod NA12878-3f9c2a71b0d4')
    .action(async (execution: string | undefined, { env }: { env: string }) => {
      await (await import('./status-command.ts')).statusCommand(env, execution, store);
    });

  onAws('rerun')
    .description('start an execution on AWS again; finished tasks are skipped')
    .argument('<execution>', 'its name or ARN')
    .addOption(new Option('--rerun-from <stage>', 'redo this stage and the later ones').choices(RERUN_STAGES))
    .addHelpText('after', '\nExample:\n  shardseq rerun --env prod NA12878-3f9c2a71b0d4 --rerun-from call')
    .action(async (execution: string, { env, rerunFrom }: { env: string; rerunFrom?: RerunStage }) => {
      await (await import('./rerun-command.ts')).rerunCommand(env, execution, rerunFrom);
    });

  try {
    await program.parseAsync(argv);
    return status;
  } catch (error) {
    // Commander has printed its own message.
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    console.error(messageOf(error));
    return exitStatusOf(error);
  }
}
