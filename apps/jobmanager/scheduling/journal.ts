import { messageOf } from '#core/errors.js';
import type { Logger } from '#host/logger.js';
import type { Transition } from '#storage/jobs/leader-store.js';
import type { ManagedJob } from './managed-job.js';

const REPEAT_WARNING_MS = 10_000;

/** For a fault that comes again with every retry for as long as an outage lasts. */
export function warnSparingly(logger: Logger, what: string): (error: unknown, jobId?: string) => void {
  let warnedAt = -Infinity;
  return (error, jobId) => {
    if (performance.now() - warnedAt < REPEAT_WARNING_MS) return;
    warnedAt = performance.now();
    logger.warn({ jobId }, `${what}: ${messageOf(error)}`);
  };
}

/** Logs what an operator would want to know of a step that was stored. */
export function logTransition(
  logger: Logger,
  before: ManagedJob,
  { actual, failure, summary }: Transition,
): void {
  const job = before.requests.plans[before.requests.desired.version]?.name;
  const fields = { jobId: before.id, job, attempt: actual.attempts };
  const { waitingForSlots: waiting, rolledBack, state } = actual;
  if (failure) logger.warn({ ...fields, cause: failure.cause }, `The attempt failed: ${failure.message}`);
  else if (summary) logger.debug({ ...fields, ...summary }, `Checkpoint ${summary.id} is complete`);
  if (failure && rolledBack?.failure === failure)
    logger.warn(fields, `Version ${rolledBack.version} did not start, so version ${actual.version} goes on`);
  if (waiting && !before.actual.waitingForSlots)
    logger.info(fields, `The job waits for slots: it needs ${waiting.needed}, and can have ${waiting.free}`);
  if (state !== before.actual.state) logger.info(fields, `The job is ${state}`);
}
