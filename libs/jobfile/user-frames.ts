import { fileURLToPath } from 'node:url';

const LIBRARIES = fileURLToPath(new URL('..', import.meta.url));

/** The lines of an error's stack that are in the job's own code or its packages, innermost first. */
export function userFrames(error: unknown): string[] {
  if (!(error instanceof Error)) return [];
  const own = (error.stack ?? '')
    .split('\n')
    .filter((line) => /^\s+at .*:\d+:\d+\)?$/.test(line))
    .filter((line) => !line.includes(LIBRARIES) && !/[( ](node:|data:|job\.bundle\.js)/.test(line));
  const deeper = userFrames(error.cause);
  return deeper.length > 0 ? deeper : own;
}
