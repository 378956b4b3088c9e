import { hostname } from 'node:os';
import type { Sql } from '../database/postgres.js';
import type { TaskManagerLease } from '../jobs/leader-store.js';
import { holdsLease, isConnected, WITHOUT_FLUSH } from './leases.js';

/** After this long, a task manager is not expected back. */
const GONE_AFTER = '1 minute';

export interface TaskManagerRow<Progress> extends TaskManagerLease<Progress> {
  readonly host: string;
  readonly pid: number;
  readonly cpus: number;
  readonly memoryBytes: number;
  readonly startedAt: Date;
  readonly heartbeatAt: Date;
}

export interface LeaderRow {
  readonly id: string;
  readonly host: string;
  readonly pid: number;
  readonly since: Date;
}

export function listTaskManagers<Progress>(sql: Sql): Promise<TaskManagerRow<Progress>[]> {
  return sql.query(
    `SELECT id, host, pid, slots, cpus, memory_bytes AS "memoryBytes", attempts,
       started_at AS "startedAt", heartbeat_at AS "heartbeatAt",
       CASE WHEN deregistered THEN 'gone'
         WHEN NOT ${holdsLease('t')} THEN
           CASE WHEN heartbeat_at < now() - interval '${GONE_AFTER}' THEN 'gone' ELSE 'lost' END
         WHEN NOT ${isConnected('t')} THEN 'disconnected'
         WHEN leaving THEN 'leaving'
         ELSE 'active' END AS state
     FROM tidemark.task_managers t ORDER BY started_at, id`,
  );
}

/** Leaves one that has come back meanwhile. */
export async function forgetTaskManager(sql: Sql, id: string): Promise<void> {
  await sql.query(
    `DELETE FROM tidemark.task_managers t WHERE id = $1 AND (deregistered OR NOT ${holdsLease('t')})`,
    [id],
  );
}

/**
 * Renews the leader's lease for `candidate`, or takes it if it is free, and gives its epoch. As with a task
 * manager's heartbeat, the connection should do nothing else and stay open.
 *
 * It does not wait for the disk, so a crash of Postgres can give an epoch twice. That is harmless: what keeps
 * writers apart is each job's fence, and a claim that is on disk has the election before it on disk too.
 */
export async function lead(sql: Sql, candidate: string): Promise<number | undefined> {
  const [row] = await sql.query<{ epoch: number }>(
    `UPDATE tidemark.cluster c
     SET epoch = CASE WHEN leader = $1 THEN epoch ELSE epoch + 1 END,
       elected_at = CASE WHEN leader = $1 THEN elected_at ELSE clock_timestamp() END,
       leader = $1, host = $2, pid = $3, backend_pid = pg_backend_pid(), heartbeat_at = clock_timestamp()
     WHERE (leader = $1 OR NOT ${holdsLease('c')}) AND ${WITHOUT_FLUSH}
     RETURNING epoch`,
    [candidate, hostname(), process.pid],
  );
  return row?.epoch;
}

/** Frees the lease at once, if `candidate` has it. */
export async function resign(sql: Sql, candidate: string): Promise<void> {
  await sql.query('UPDATE tidemark.cluster SET heartbeat_at = NULL WHERE leader = $1', [candidate]);
}

export async function currentLeader(sql: Sql): Promise<LeaderRow | undefined> {
  const [row] = await sql.query<LeaderRow>(
    `SELECT leader AS id, host, pid, elected_at AS since FROM tidemark.cluster c WHERE ${holdsLease('c')}`,
  );
  return row;
}
