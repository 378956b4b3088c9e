import { fileURLToPath } from 'node:url';

const INSTALLATION = new URL('../..', import.meta.url);

const isOurs = (frame: string): boolean =>
  frame.includes(INSTALLATION.href) || frame.includes(fileURLToPath(INSTALLATION));

/** The lines of an error's stack that are in the job's own code or its packages, innermost first. */
export function userFrames(error: unknown): string[] {
  if (!(error instanceof Error)) return [];
  const deeper = userFrames(error.cause);
  if (deeper.length > 0) return deeper;
  const frames: string[] = [];
  for (const line of (error.stack ?? '').split('\n')) {
    if (!/^\s+at .*:\d+:\d+\)?$/.test(line) || /[( ]node:/.test(line)) continue;
    if (!isOurs(line)) frames.push(line);
    // What stands below Tidemark's call of the user's code is whatever called Tidemark.
    else if (frames.length > 0) break;
  }
  // So is a frame that only awaits, when the user's code had no part in the error.
  return frames.every((frame) => /at async .*node_modules/.test(frame)) ? [] : frames;
}
