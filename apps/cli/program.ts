import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addServerCommands } from './commands/server.js';
import { EXIT } from './terminal/exit.js';

const { version } = createRequire(import.meta.url)('tidemark/package.json') as { version: string };

/** Declares every command. Each imports its heavy parts only when it runs, so that all of them start quickly. */
export function createProgram(): Command {
  const program = new Command('tidemark')
    .description('Event-time stream processing on Postgres and Redis.')
    .version(version)
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride((error) => process.exit(error.exitCode === 0 ? EXIT.done : EXIT.usage));
  addServerCommands(program);
  return program;
}
