import type { Command } from 'commander';

/** A flag is the setting of the same name, and is checked with it. */
function setFromFlags(flags: Record<string, string | undefined>): void {
  for (const [name, value] of Object.entries(flags)) if (value !== undefined) process.env[name] = value;
}

export function addServerCommands(program: Command): void {
  program
    .command('start')
    .description('start everything on this machine: Postgres, a job manager and a task manager')
    .option('--port <number>', 'the port of the REST API and the console (default: 8081)')
    .option('--data-dir <folder>', 'where everything is kept (default: .tidemark)')
    .option('--demo', 'also run a job on a made-up click stream, and print its windows')
    .action(async (flags: { port?: string; dataDir?: string; demo?: boolean }) => {
      setFromFlags({ TIDEMARK_PORT: flags.port, TIDEMARK_DATA_DIR: flags.dataDir });
      const { start } = await import('../embedded/start.js');
      await start({ demo: flags.demo === true });
    });

  program
    .command('jobmanager')
    .description("run one of a cluster's job managers, on DATABASE_URL and REDIS_URL")
    .option('--port <number>', 'the port of the REST API and the console (default: 8081)')
    .action(async (flags: { port?: string }) => {
      setFromFlags({ TIDEMARK_PORT: flags.port });
      const { serve } = await import('../embedded/serve.js');
      await serve('jobmanager');
    });

  program
    .command('taskmanager')
    .description("run one of a cluster's task managers, on DATABASE_URL and REDIS_URL")
    .option('--slots <number>', 'how many parallel slices of jobs it runs at once (default: 8)')
    .action(async (flags: { slots?: string }) => {
      setFromFlags({ TIDEMARK_SLOTS: flags.slots });
      const { serve } = await import('../embedded/serve.js');
      await serve('taskmanager');
    });
}
