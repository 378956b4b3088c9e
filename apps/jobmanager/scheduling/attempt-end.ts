import type { Actual, Attempt, Failure, StoredState } from '#storage/jobs/job-record.js';
import type { Transition } from '#storage/jobs/leader-store.js';
import { summarize } from '../checkpoints/coordinator.js';
import { planOf } from './managed-job.js';
import type { Decision, Effect, ManagedJob } from './managed-job.js';
import { afterFailure } from './recovery.js';

export type Fault = Omit<Failure, 'at' | 'attempt'> & { readonly permanent?: boolean };

/** Ends the attempt in good order. */
export function ending(job: ManagedJob, attempt: Attempt, state: StoredState): Decision {
  return withoutAttempt(job, attempt, { actual: { ...job.actual, attempt: undefined, state } });
}

/** Ends the attempt for a fault, and with it the checkpoint that was being taken. */
export function failing(job: ManagedJob, attempt: Attempt, fault: Fault, now: number): Decision {
  const { permanent = false, ...described } = fault;
  const failure: Failure = { ...described, at: now, attempt: attempt.number };
  const after = afterFailure(job.actual, failure, permanent, planOf(job, attempt.version).settings);
  const round = job.supervision?.coordinator?.round;
  if (round?.phase !== 'snapshotting') return withoutAttempt(job, attempt, { actual: after, failure });
  const actual: Actual = { ...after, counts: { ...after.counts, failed: after.counts.failed + 1 } };
  const summary = summarize(round, attempt.number, now, { failure: failure.message });
  return withoutAttempt(job, attempt, { actual, failure, summary });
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
