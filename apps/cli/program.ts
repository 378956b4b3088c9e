import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addAccessCommands } from './commands/access.js';
import { addInsightCommands } from './commands/insight.js';
import { addJobCommands } from './commands/jobs.js';
import { addLocalCommands } from './commands/local.js';
import { addSavepointCommands } from './commands/savepoints.js';
import { addServerCommands } from './commands/server.js';
import { addTopicCommands } from './commands/topics.js';
import { EXIT } from './terminal/exit.js';

const { version } = createRequire(import.meta.url)('tidemark/package.json') as { version: string };

/** Declares every command. Each imports its heavy parts only when it runs, so that all of them start quickly. */
export function createProgram(): Command {
  const program = new Command('tidemark')
    .description('Event-time stream processing on Postgres and Redis.')
    .version(version)
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride((error) => process.exit(error.exitCode === 0 ? EXIT.done : EXIT.usage));
  addLocalCommands(program.commandsGroup('Without a server:'));
  addServerCommands(program.commandsGroup('Servers:'));
  addJobCommands(program.commandsGroup('Jobs:'));
  addTopicCommands(program.commandsGroup('Events:'));
  addInsightCommands(program.commandsGroup('Looking into a job:'));
  addSavepointCommands(program.commandsGroup('Savepoints:'));
  addAccessCommands(program.commandsGroup('The installation:'));
  return program;
}
