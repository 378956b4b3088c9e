import { messageOf } from '#core/errors.js';
import {
  discardUnfinishedState,
  HISTORY_LENGTH,
  recordCheckpoint,
  replaceCheckpoint,
} from '../checkpoints/checkpoints.js';
import { failSavepoint, fillSavepoint } from '../checkpoints/savepoints.js';
import { forgetTaskManager, lead, listTaskManagers } from '../cluster/members.js';
import { codeOf, DISK_FULL } from '../database/failures.js';
import type { Postgres, Sql } from '../database/postgres.js';
import { attachTopics, detachTopics, discardStaged, publishStaged } from '../topics/job-topics.js';
import { isAtRest } from './job-record.js';
import type { Actual, Desired, Failure, JobRequests, PendingSavepoint } from './job-record.js';
import { FencedError } from './leader-store.js';
import type { Claim, LeaderStore, Survey, Transition } from './leader-store.js';
import { readPlans } from './versions.js';

/** SQL: the job `$1` is still claimed with the fence `$2`, by the leader of the epoch `$3`. */
const CLAIMED = 'j.id = $1 AND j.fence = $2 AND EXISTS (SELECT FROM tidemark.cluster WHERE epoch = $3)';
const valuesOf = ({ jobId, fence, epoch }: Claim): unknown[] => [jobId, fence, epoch];

export class PostgresLeaderStore<Progress> implements LeaderStore<Progress> {
  constructor(
    private readonly postgres: Postgres,
    /** One connection, which the work for jobs cannot keep busy. */
    private readonly leaseConnection: Sql,
    private readonly candidate: string,
  ) {}

  lead(): Promise<number | undefined> {
    return lead(this.leaseConnection, this.candidate);
  }

  async survey(): Promise<Survey<Progress>> {
    const taskManagers = await listTaskManagers<Progress>(this.leaseConnection);
    const jobs = await this.leaseConnection.query<{ id: string; serial: number }>(
      'SELECT id, serial FROM tidemark.jobs WHERE active ORDER BY created_at',
    );
    return { taskManagers, jobs };
  }

  forgetTaskManager(id: string): Promise<void> {
    return forgetTaskManager(this.postgres, id);
  }

  /** The update waits for any write that is still under way, so what it returns is final. */
  async claim(jobId: string, epoch: number): ReturnType<LeaderStore<Progress>['claim']> {
    const [row] = await this.postgres.query<{ fence: number; actual: Actual }>(
      `UPDATE tidemark.jobs SET fence = fence + 1
       WHERE id = $1 AND EXISTS (SELECT FROM tidemark.cluster WHERE epoch = $2) RETURNING fence, actual`,
      [jobId, epoch],
    );
    const requests = row && (await this.requests(jobId));
    return requests && { claim: { jobId, epoch, fence: row.fence }, actual: row.actual, requests };
  }

  async requests(jobId: string): Promise<JobRequests | undefined> {
    const [row] = await this.postgres.query<{
      serial: number;
      desired: Desired;
      savepoints: PendingSavepoint[];
    }>(
      `SELECT serial, desired, ARRAY(
         SELECT json_build_object('id', id, 'atRest', at_rest) FROM tidemark.savepoints
         WHERE job_id = $1 AND status = 'IN_PROGRESS' ORDER BY created_at) AS savepoints
       FROM tidemark.jobs WHERE id = $1`,
      [jobId],
    );
    return row && { ...row, plans: await readPlans(this.postgres, jobId) };
  }

  save(claim: Claim, { actual, failure, summary, snapshots }: Transition): Promise<void> {
    const { jobId } = claim;
    const { attempt, state } = actual;
    return this.postgres.transaction(async (sql) => {
      const [before] = await sql.query<{ attempt: number | null }>(
        `UPDATE tidemark.jobs j SET actual = $4, state = $5, live_attempt = $6, live_version = $7,
           state_changed_at = CASE WHEN j.state = $5 THEN j.state_changed_at ELSE now() END
         FROM tidemark.jobs before WHERE before.id = $1 AND ${CLAIMED} RETURNING before.live_attempt AS attempt`,
        [...valuesOf(claim), JSON.stringify(actual), state, attempt?.number, attempt?.version],
      );
      if (!before) throw new FencedError(jobId);
      if (failure) await recordFailure(sql, jobId, failure);
      if (summary) await recordCheckpoint(sql, jobId, summary);
      if (summary && snapshots) {
        await replaceCheckpoint(sql, jobId, actual.version, summary, snapshots);
        // Last, since it locks partitions that others append to.
        await publishStaged(sql, { jobId, attempt: summary.attempt, checkpoint: summary.id });
      }
      if (attempt?.number !== (before.attempt ?? undefined) || isAtRest(state))
        await betweenAttempts(sql, jobId, actual);
    });
  }

  async settleSavepoint({ jobId }: Claim, savepoint: string, failure?: string): Promise<void> {
    try {
      if (failure === undefined) await fillSavepoint(this.postgres, savepoint, jobId);
    } catch (error) {
      // Trying again and again would keep the job from its next checkpoint.
      if (codeOf(error) !== DISK_FULL) throw error;
      failure = `The database's disk has no room for a copy of the state: ${messageOf(error)}`;
    }
    await failSavepoint(this.postgres, savepoint, failure ?? 'The job has no checkpoint.');
  }

  async release(claim: Claim, serial: number): Promise<void> {
    await this.postgres.query(`UPDATE tidemark.jobs j SET active = false WHERE ${CLAIMED} AND serial = $4`, [
      ...valuesOf(claim),
      serial,
    ]);
  }
}

/** Clears away what earlier attempts left uncommitted, and holds the topics that the job needs from now on. */
async function betweenAttempts(sql: Sql, jobId: string, { attempt, attempts, state }: Actual): Promise<void> {
  const firstLive = attempt?.number ?? attempts + 1;
  await discardUnfinishedState(sql, jobId, firstLive);
  await discardStaged(sql, jobId, firstLive);
  const plan = attempt && (await readPlans(sql, jobId))[attempt.version];
  if (plan) await attachTopics(sql, jobId, plan);
  else if (isAtRest(state)) await detachTopics(sql, jobId);
}

async function recordFailure(sql: Sql, jobId: string, failure: Failure): Promise<void> {
  await sql.query(
    `WITH expired AS (
       DELETE FROM tidemark.job_failures WHERE job_id = $1 AND attempt <= (
         SELECT attempt FROM tidemark.job_failures WHERE job_id = $1
         ORDER BY attempt DESC OFFSET ${HISTORY_LENGTH - 1} LIMIT 1)
     )
     INSERT INTO tidemark.job_failures (job_id, attempt, failure) VALUES ($1, $2, $3)`,
    [jobId, failure.attempt, JSON.stringify(failure)],
  );
}
