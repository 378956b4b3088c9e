import type { JobSettings } from '#core/graph/plan.js';
import type { Actual, Failure } from '#storage/jobs/job-record.js';

const FIRST_BACK_OFF_MS = 250;
export const LONGEST_BACK_OFF_MS = 30_000;
/** A job that is not at fault is not kept waiting. */
const LONGEST_CLUSTER_BACK_OFF_MS = 1000;

/** Where a job stands once its attempt has failed: restarting, back on its old code, or failed for good. */
export function afterFailure(
  actual: Actual,
  failure: Failure,
  permanent: boolean,
  { maxRestarts }: Pick<JobSettings, 'maxRestarts'>,
): Actual {
  const { attempt, ...rest } = actual;
  const counts = { ...actual.counts, restarts: actual.counts.restarts + 1 };
  const clusterAtFault = ['task-manager-lost', 'exchange', 'outage'].includes(failure.cause);

  // New code has changed nothing until its first checkpoint, so the old can go on from where it stopped.
  if (attempt && attempt.version !== actual.version && !clusterAtFault)
    return {
      ...rest,
      state: 'RESTARTING',
      counts,
      failure,
      rolledBack: { version: attempt.version, failure },
    };

  const failuresInARow = actual.failuresInARow + 1;
  if (permanent || (maxRestarts !== null && failuresInARow > maxRestarts))
    return { ...rest, state: 'FAILED', failure, failuresInARow };

  const longest = clusterAtFault ? LONGEST_CLUSTER_BACK_OFF_MS : LONGEST_BACK_OFF_MS;
  const retryAt =
    failuresInARow === 1
      ? undefined
      : failure.at + Math.min(FIRST_BACK_OFF_MS * 2 ** (failuresInARow - 2), longest);
  return { ...rest, state: 'RESTARTING', counts, failure, failuresInARow, retryAt };
}
