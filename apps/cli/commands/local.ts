import type { Command } from 'commander';
import { exitWith } from '../terminal/exit.js';
import type { RunFlags } from '../run/run-job.js';
import { pairs, withJobFlags } from './flags.js';

/** The commands that need no server. */
export function addLocalCommands(program: Command): void {
  program
    .command('init')
    .description('make a small project with a job and its test')
    .argument('[folder]', 'where to make it', '.')
    .action(async (folder: string) => {
      const { createProject } = await import('../init/create-project.js');
      await createProject(folder);
    });

  withJobFlags(program.command('run'))
    .description('run a job in this process, with no services')
    .argument('<file>', 'a .ts, .js, .json or .yaml job')
    .option(
      '--input <topic=file>',
      'read a file in place of a topic, or - for standard input (repeatable)',
      pairs,
    )
    .option('--late <file>', 'write all late events to a file, as JSON lines')
    .option('--dead-letters <file>', 'write all dead letters to a file, as JSON lines')
    .option('-q, --quiet', 'leave out the progress, the account and the advice')
    .action(async (file: string, flags: RunFlags) => {
      const { runJob } = await import('../run/run-job.js');
      await exitWith(await runJob(file, flags));
    });
}
