import type { Command } from 'commander';
import type { Session, SessionFlags } from '../remote/session.js';

/** Gives a command the flags that every client of the server has, and an action that gets a session, the arguments and the flags. */
export function remote<Given extends unknown[]>(
  command: Command,
  action: (session: Session, ...given: Given) => Promise<void>,
): void {
  command
    .option('--json', "print the server's answer as JSON")
    .option('--url <url>', "the server's address (default: TIDEMARK_URL, or else as in the data folder)")
    .option(
      '--data-dir <dir>',
      "where to find the server's address and token (default: the nearest .tidemark)",
    )
    .action(async (...given: unknown[]) => {
      const { Session } = await import('../remote/session.js');
      const session = new Session(command.opts<SessionFlags>());
      await session.run(() => action(session, ...(given as Given)));
    });
}

export const JOB = ['<job>', "the job's name or id"] as const;
export const DETACH = [
  '-d, --detach',
  'return once the server has the request, without waiting for it',
] as const;
