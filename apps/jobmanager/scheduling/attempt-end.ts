import type { Actual, Attempt, Failure, StoredState } from '#storage/jobs/job-record.js';
import type { Transition } from '#storage/jobs/leader-store.js';
import { summarize } from '../checkpoints/coordinator.js';
import { planOf } from './managed-job.js';
import type { Decision, Effect, ManagedJob } from './managed-job.js';
import { afterFailure } from './recovery.js';

const SETTLED_MS = 60_000;

export type Fault = Omit<Failure, 'at' | 'attempt'> & { readonly permanent?: boolean };

/** Ends the attempt in good order. */
export function ending(job: ManagedJob, attempt: Attempt, state: StoredState): Decision {
  return withoutAttempt(job, attempt, { actual: { ...job.actual, attempt: undefined, state } });
}

/** Ends the attempt for a fault, and with it the checkpoint that was being taken. */
export function failing(job: ManagedJob, attempt: Attempt, fault: Fault, now: number): Decision {
  const { permanent = false, ...described } = fault;
  const failure: Failure = { ...described, at: now, attempt: attempt.number };
  const before = hasSettled(job, attempt, now) ? { ...job.actual, failuresInARow: 0 } : job.actual;
  const after = afterFailure(before, failure, permanent, planOf(job, attempt.version).settings);
  const round = job.supervision?.coordinator?.round;
  if (round?.phase !== 'snapshotting') return withoutAttempt(job, attempt, { actual: after, failure });
  const actual: Actual = { ...after, counts: { ...after.counts, failed: after.counts.failed + 1 } };
  const summary = summarize(round, attempt.number, now, { failure: failure.message });
  return withoutAttempt(job, attempt, { actual, failure, summary });
}

/** A job without input takes only one checkpoint, so its failures would otherwise add up for ever. */
function hasSettled({ actual: { checkpoint } }: ManagedJob, attempt: Attempt, now: number): boolean {
  return (
    checkpoint !== undefined &&
    checkpoint.id >= attempt.firstCheckpoint &&
    now - checkpoint.completedAt >= SETTLED_MS
  );
}

/** The attempt is fenced off before it is cancelled, so a `cancel` that is lost only leaves it to the heartbeat. */
function withoutAttempt(job: ManagedJob, attempt: Attempt, step: Transition): Decision {
  const committing = job.supervision?.coordinator?.round.phase === 'committing';
  const transition = committing ? { ...step, actual: { ...step.actual, commitInDoubt: true } } : step;
  const command = { type: 'cancel', jobId: job.id, attempt: attempt.number } as const;
  const cancels = [...new Set(attempt.placement)].map((taskManager): Effect => ({
    type: 'send',
    taskManager,
    command,
  }));
  return {
    job: { id: job.id, requests: job.requests, actual: transition.actual },
    effects: [{ type: 'save', transition }, ...cancels],
  };
}
