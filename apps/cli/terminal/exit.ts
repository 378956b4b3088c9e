import { TidemarkError } from '#client/error.js';
import { JobError } from '#core/errors.js';
import { tell } from './progress.js';

export const EXIT = { done: 0, failed: 1, usage: 2, unreachable: 3, pending: 4, interrupted: 130 } as const;

/** Ends a command with a message and a chosen exit code. */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly exitCode: number = EXIT.failed,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The message of a failure that is the user's to mend. A fault of Tidemark's own has a stack trace instead. */
export function describeFailure(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const expected =
    [JobError, TidemarkError, CommandError].some((type) => error instanceof type) || 'syscall' in error;
  return expected ? error.message : (error.stack ?? error.message);
}

export function exitCodeOf(error: unknown): number {
  if (error instanceof CommandError) return error.exitCode;
  return error instanceof TidemarkError && error.code === 'unreachable' ? EXIT.unreachable : EXIT.failed;
}

/** Prints why a command failed, and gives its exit code. */
export function reportFailure(error: unknown): number {
  tell(`error: ${describeFailure(error)}`);
  return exitCodeOf(error);
}

/** Ends the process whatever a job's code has left open, but not before a pipe has taken all that was written. */
export async function exitWith(code: number): Promise<never> {
  await Promise.all(
    [process.stdout, process.stderr].map(
      (stream) => new Promise((resolve) => stream.on('error', resolve).write('', resolve)),
    ),
  );
  process.exit(code);
}
