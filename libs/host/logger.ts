import { pino, type DestinationStream, type Logger } from 'pino';
import { PinoPretty } from 'pino-pretty';
import { messageOf } from '#core/errors.js';
import type { SharedSettings } from './settings.js';

export type { Logger };

/**
 * Logs to standard error: JSON lines, or text at a terminal. Give a job's lines its id with
 * `logger.child({ jobId })`, and an error as `{ err }`.
 */
export function createLogger(
  name: string,
  settings: Pick<SharedSettings, 'logLevel' | 'logFormat'>,
  destination: DestinationStream = standardError(settings.logFormat),
): Logger {
  return pino(
    {
      name,
      level: settings.logLevel,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: { err: describeError },
      hooks: { streamWrite: hideSecrets },
    },
    destination,
  );
}

function standardError(format: SharedSettings['logFormat']): DestinationStream {
  if (format === 'json' || (format === 'auto' && !process.stderr.isTTY))
    return pino.destination({ dest: 2, sync: true });
  return PinoPretty({
    destination: 2,
    sync: true,
    colorize: process.stderr.isTTY && !process.env.NO_COLOR,
    singleLine: true,
    ignore: 'pid,hostname',
    translateTime: 'SYS:HH:MM:ss',
  });
}

/** Drivers hang a query's parameters and the whole client on their errors, so only these fields are kept. */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: messageOf(error) };
  const { code } = error as NodeJS.ErrnoException;
  const cause = error.cause === undefined ? undefined : messageOf(error.cause);
  return { type: error.name, message: messageOf(error), code, cause, stack: error.stack };
}

/** Hides passwords in URLs, and tokens, in a line of JSON. No pattern crosses a quote or an escape. */
function hideSecrets(line: string): string {
  return line
    .replace(/(:\/\/[^\s:/"\\]*:)[^\s/"\\]+@/g, '$1***@')
    .replace(/\b(Bearer |password=|tm_(?=[\w-]{43}))[^\s&"\\]+/g, '$1***');
}
