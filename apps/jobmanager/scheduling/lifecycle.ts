import { hasEnded, outsideSinks, versionToRun } from '#storage/jobs/job-record.js';
import type { Actual, Attempt, RestingState } from '#storage/jobs/job-record.js';
import { dueSavepoints, planOf, saving, settlingSavepoints, andThen } from './managed-job.js';
import type { Decision, ManagedJob } from './managed-job.js';
import { place } from './placement.js';
import type { World } from './placement.js';
import { LONGEST_BACK_OFF_MS } from './recovery.js';
import { supervise } from './supervise.js';

/**
 * The next step from where a job stands towards what is asked of it. It depends only on what is known, and not
 * on the order in which that was learnt, so it can be asked at any time.
 */
export function decide(job: ManagedJob, world: World): Decision {
  const { attempt } = job.actual;
  if (!attempt || !job.supervision) return betweenAttempts(job, world);
  const decision = supervise(job, attempt, job.supervision, world);
  // Going on in the same decision lets a job keep its slots from one attempt to the next.
  return decision.job.actual.attempt ? decision : andThen(decision, (job) => betweenAttempts(job, world));
}

function betweenAttempts(job: ManagedJob, world: World): Decision {
  const { actual } = job;
  const { desired } = job.requests;
  if (hasEnded(actual.state)) return resting(job);
  if (desired.goal === 'cancel') return comingToRest(job, 'CANCELED');
  if (desired.thenCancel && !owesOutput(job))
    return andThen(allSavepointsOfLatest(job), (job) => comingToRest(job, 'CANCELED'));
  if (desired.goal === 'suspend') return comingToRest(job, 'SUSPENDED');

  const state = actual.state === 'SUSPENDED' ? 'RESTARTING' : actual.state;
  const { retryAt = 0 } = actual;
  // A longer wait was set by a leader whose clock was ahead.
  if (retryAt > world.now && retryAt <= world.now + LONGEST_BACK_OFF_MS)
    return { ...savepointsOfLatest(job, dueSavepoints(job)), until: retryAt };

  const found = place(desired.parallelism, world);
  if (found.type === 'wanting') {
    const { needed, free } = found;
    const known = actual.waitingForSlots;
    return known?.needed === needed && known.free === free
      ? savepointsOfLatest(job, dueSavepoints(job))
      : saving(job, { actual: { ...actual, state, retryAt: undefined, waitingForSlots: { needed, free } } });
  }

  const attempt: Attempt = {
    number: actual.attempts + 1,
    version: versionToRun(desired, actual),
    placement: found.placement,
    firstCheckpoint: (actual.checkpoint?.id ?? 0) + 1,
    ending: false,
  };
  return saving(
    { ...job, supervision: { since: world.now, progress: new Map() } },
    { actual: { ...notWaiting(actual), state, attempts: attempt.number, attempt } },
  );
}

function comingToRest(job: ManagedJob, state: RestingState): Decision {
  if (job.actual.state === state) return resting(job);
  return andThen(saving(job, { actual: { ...notWaiting(job.actual), state } }), resting);
}

/** Settles the savepoints of a job at rest, and lets go of it. */
function resting(job: ManagedJob): Decision {
  const { state } = job.actual;
  const { savepoints, serial } = job.requests;
  const unstopped =
    state === 'FAILED' || state === 'CANCELED' ? savepoints.filter(({ atRest }) => atRest) : [];
  const refused = settlingSavepoints(
    job,
    unstopped.map(({ id }) => id),
    `The job was ${state} before it could stop.`,
  );
  const settled = andThen(refused, allSavepointsOfLatest);
  return { job: settled.job, effects: [...settled.effects, { type: 'release', serial }] };
}

function savepointsOfLatest(job: ManagedJob, ids: readonly string[]): Decision {
  return settlingSavepoints(job, ids, unfitForSavepoint(job));
}

/** A job that starts from a savepoint repeats no commit, so output that is in doubt would never be written. */
function unfitForSavepoint(job: ManagedJob): string | undefined {
  const { checkpoint, state } = job.actual;
  if (!checkpoint) return 'The job has no checkpoint yet, and is not running.';
  // A cancelled job can never make up for it.
  return owesOutput(job) && state !== 'CANCELED'
    ? `The job's sinks may not have committed checkpoint ${checkpoint.id}. Take the savepoint when the job has run again.`
    : undefined;
}

function owesOutput(job: ManagedJob): boolean {
  return job.actual.commitInDoubt === true && outsideSinks(planOf(job, job.actual.version)).length > 0;
}

function allSavepointsOfLatest(job: ManagedJob): Decision {
  return savepointsOfLatest(
    job,
    job.requests.savepoints.map(({ id }) => id),
  );
}

function notWaiting(actual: Actual): Actual {
  return { ...actual, retryAt: undefined, waitingForSlots: undefined };
}
