import type * as Rest from '#rest/jobs.js';
import { cancelsAtRest, hasEnded, versionToRun } from '#storage/jobs/job-record.js';
import type { Actual, CheckpointSummary, Desired, Failure } from '#storage/jobs/job-record.js';
import type { JobEntity } from '#storage/jobs/job.entity.js';

const iso = (time: number | Date): string => new Date(time).toISOString();

export function toJobView({ id, name, desired, actual, createdAt, stateChangedAt }: JobEntity): Rest.Job {
  const { attempt, checkpoint, failure, retryAt } = actual;
  const ended = hasEnded(actual.state);
  const goal = cancelsAtRest(desired, actual) ? 'cancel' : desired.goal;
  return {
    id,
    name,
    state: goal === 'cancel' && !ended ? 'CANCELLING' : actual.state,
    goal,
    pending: !ended && !isCarriedOut(desired, actual),
    parallelism: desired.parallelism,
    version: actual.version,
    attempt: actual.attempts,
    restarts: actual.counts.restarts,
    slots: attempt?.placement.map((taskManager, subtask) => ({ subtask, taskManager })) ?? [],
    waitingForSlots: actual.waitingForSlots,
    nextAttemptAt: retryAt === undefined ? undefined : iso(retryAt),
    failure: failure && toFailureView(failure),
    upgrade: upgradeOf(desired, actual),
    lastCheckpoint: checkpoint && { id: checkpoint.id, completedAt: iso(checkpoint.completedAt) },
    createdAt: iso(createdAt),
    stateChangedAt: iso(stateChangedAt),
    endedAt: ended ? iso(stateChangedAt) : undefined,
  };
}

export function toFailureView(failure: Failure): Rest.Failure {
  return { ...failure, at: iso(failure.at) };
}

export function toCheckpointView(summary: CheckpointSummary): Rest.Checkpoint {
  return { ...summary, triggeredAt: iso(summary.triggeredAt) };
}

/** The code that the job's slots run, or last ran. */
export function shownVersion({ attempt, version }: Actual): number {
  return attempt?.version ?? version;
}

function isCarriedOut(desired: Desired, actual: Actual): boolean {
  const { attempt, state } = actual;
  if (desired.goal === 'suspend') return state === 'SUSPENDED' && !cancelsAtRest(desired, actual);
  return (
    desired.goal === 'run' &&
    state === 'RUNNING' &&
    attempt?.ending === false &&
    attempt.placement.length === desired.parallelism &&
    actual.version === versionToRun(desired, actual)
  );
}

function upgradeOf({ version }: Desired, actual: Actual): Rest.Job['upgrade'] {
  if (version === 1) return undefined;
  if (actual.rolledBack?.version === version)
    return { version, status: 'rolled-back', failure: toFailureView(actual.rolledBack.failure) };
  return { version, status: actual.version === version ? 'done' : 'pending' };
}
