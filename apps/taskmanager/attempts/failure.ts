import { isPermanent, messageOf, NodeError } from '#core/errors.js';
import { userFrames } from '#jobfile/user-frames.js';
import type { AttemptFailure } from '#messaging/protocol.js';
import { isOutage } from '#storage/database/failures.js';

const MAX_TEXT = 4000;

/** From Tidemark's own database, as opposed to one that the job's code or a connector talks to. */
export class OwnDatabaseError extends Error {
  constructor(
    message: string,
    readonly code: string | undefined,
  ) {
    super(message);
  }
}

/** A failure after which a restart may well succeed. */
export function passingFailure(
  cause: AttemptFailure['cause'],
  message: string,
  node?: string,
): AttemptFailure {
  return { cause, message: storable(message), permanent: false, node };
}

export function outOfMemory(limitBytes: number): AttemptFailure {
  return passingFailure(
    'out-of-memory',
    `The job needed more than its ${Math.round(limitBytes / 2 ** 20)} MB of memory, and was stopped. Keep less ` +
      'state, spread it over more task managers, or raise TIDEMARK_JOB_MEMORY_MB.',
  );
}

export function failureOf(error: unknown): AttemptFailure {
  if (isOwnOutage(error)) return passingFailure('outage', `Postgres could not be used. ${messageOf(error)}`);
  const frames = userFrames(error);
  return {
    cause: 'error',
    message: storable(messageOf(error)),
    permanent: isPermanent(error),
    ...(error instanceof NodeError && { node: error.node }),
    ...(frames.length > 0 && { stack: storable(frames.join('\n')) }),
  };
}

function isOwnOutage(error: unknown): boolean {
  if (error instanceof OwnDatabaseError) return isOutage(error);
  return error instanceof NodeError && isOwnOutage(error.cause);
}

/** A failure travels in the heartbeat, which Postgres would refuse whole for a NUL or half a surrogate pair. */
function storable(text: string): string {
  const cut = text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text;
  return Buffer.from(cut).toString().replaceAll('\0', '\uFFFD');
}
