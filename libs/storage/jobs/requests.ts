import type { Sql } from '../database/postgres.js';
import type { Actual, Desired } from './job-record.js';

/** Stores a request, which the leader finds by its serial. The caller holds the job's row lock. */
export async function storeRequest(sql: Sql, jobId: string, desired: Desired): Promise<void> {
  await sql.query('UPDATE tidemark.jobs SET desired = $2, serial = serial + 1, active = true WHERE id = $1', [
    jobId,
    JSON.stringify(desired),
  ]);
}

/**
 * Takes a failed job back among the unfinished ones, which fails if its name has been taken. This is the one change
 * of an actual state that is not the leader's, so it voids the leader's claim.
 */
export async function reviveJob(sql: Sql, jobId: string, failed: Actual): Promise<void> {
  const actual: Actual = { ...failed, state: 'RESTARTING', failuresInARow: 0, retryAt: undefined };
  await sql.query(
    'UPDATE tidemark.jobs SET actual = $2, state = $3, state_changed_at = now(), fence = fence + 1 WHERE id = $1',
    [jobId, JSON.stringify(actual), actual.state],
  );
}
