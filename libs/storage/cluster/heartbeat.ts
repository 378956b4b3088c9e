import type { Sql } from '../database/postgres.js';
import { WITHOUT_FLUSH } from './leases.js';

export interface TaskManagerIdentity {
  /** New for every process: letters, digits and dashes. */
  readonly id: string;
  readonly host: string;
  readonly pid: number;
  readonly slots: number;
  readonly cpus: number;
  readonly memoryBytes: number;
}

export interface HeldAttempt {
  readonly jobId: string;
  readonly attempt: number;
}

export interface Heartbeat<Progress extends HeldAttempt> {
  /** Asks the leader to checkpoint this task manager's jobs and move them away. It cannot be taken back. */
  readonly leaving: boolean;
  /** The progress of every attempt that is held, which the leader reads. */
  readonly attempts: readonly Progress[];
}

/**
 * Registers a task manager or renews its lease, and gives those of its attempts that are over for good. One that
 * has lost its lease just goes on: it finds that all its attempts are over, and its slots are used again.
 *
 * Use a connection that does nothing else and stays open, since its closing is the quick sign of a crash.
 */
export async function heartbeat<Progress extends HeldAttempt>(
  sql: Sql,
  identity: TaskManagerIdentity,
  { leaving, attempts }: Heartbeat<Progress>,
): Promise<HeldAttempt[]> {
  const { id, host, pid, slots, cpus, memoryBytes } = identity;
  return sql.query<HeldAttempt>(
    `WITH beat AS (
       INSERT INTO tidemark.task_managers AS t
         (id, host, pid, slots, cpus, memory_bytes, leaving, attempts, backend_pid, heartbeat_at)
       SELECT $1, $2, $3, $4, $5, $6, $7, $8, pg_backend_pid(), clock_timestamp() WHERE ${WITHOUT_FLUSH}
       ON CONFLICT (id) DO UPDATE SET leaving = t.leaving OR excluded.leaving, attempts = excluded.attempts,
         backend_pid = excluded.backend_pid, heartbeat_at = excluded.heartbeat_at
     )
     SELECT held.job_id AS "jobId", held.attempt FROM unnest($9::text[], $10::int[]) AS held (job_id, attempt)
     WHERE NOT EXISTS (SELECT FROM tidemark.jobs WHERE id = held.job_id AND live_attempt = held.attempt)`,
    [
      ...[id, host, pid, slots, cpus, memoryBytes, leaving, JSON.stringify(attempts)],
      attempts.map(({ jobId }) => jobId),
      attempts.map(({ attempt }) => attempt),
    ],
  );
}

/** Gives up the lease at once, and for good. */
export async function deregister(sql: Sql, taskManager: string): Promise<void> {
  await sql.query('UPDATE tidemark.task_managers SET deregistered = true WHERE id = $1', [taskManager]);
}

/** Random, and made with the database. It is part of every Redis key, so that installations can share a Redis. */
export async function installationId(sql: Sql): Promise<string> {
  const rows = await sql.query<{ installation: string }>('SELECT installation FROM tidemark.cluster');
  if (!rows[0]) throw new Error('The table "cluster" has lost its row. Restore the database from a backup.');
  return rows[0].installation;
}
