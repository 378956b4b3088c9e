import { JobError } from '#core/errors.js';
import { safeLines } from './safe-text.js';

export const EXIT = { done: 0, failed: 1, usage: 2, unreachable: 3, interrupted: 130 } as const;

/** Prints why a command failed, and gives its exit code. Only a fault of Tidemark's own shows a stack trace. */
export function reportFailure(error: unknown): number {
  const text =
    error instanceof JobError ? error.message : error instanceof Error ? error.stack : String(error);
  process.stderr.write(`error: ${safeLines(text ?? '')}\n`);
  return EXIT.failed;
}

/** Ends the process whatever a job's code has left open, but not before a pipe has taken all that was written. */
export async function exitWith(code: number): Promise<never> {
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
  );
  process.exit(code);
}
