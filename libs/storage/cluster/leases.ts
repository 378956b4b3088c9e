/** How often a task manager, and the leader, renew their leases. */
export const HEARTBEAT_MS = 1000;

/** A process that is silent for this long has lost its lease: it is frozen, or cut off. */
export const LEASE_MS = 10_000;

/** The same for one whose connection has closed, as happens at once when it is killed. */
export const DISCONNECTED_LEASE_MS = 1500;

/** SQL: whether the connection that made the last heartbeat of `row` is still open. */
export function isConnected(row: string): string {
  return `EXISTS (SELECT FROM pg_stat_get_activity(${row}.backend_pid) WHERE ${row}.backend_pid IS NOT NULL)`;
}

/**
 * SQL: whether `row` holds its lease. Only the database's clock is read, and the time that the database was down
 * does not count. A busy process keeps its connection, so only the long lease applies to it.
 */
export function holdsLease(row: string): string {
  return `(${row}.heartbeat_at IS NOT NULL
    AND clock_timestamp() - greatest(${row}.heartbeat_at, pg_postmaster_start_time()) < interval '1 ms' *
      CASE WHEN ${isConnected(row)} THEN ${LEASE_MS} ELSE ${DISCONNECTED_LEASE_MS} END)`;
}

/** SQL: a condition that is always true, and lets the statement commit without waiting for a busy disk. */
export const WITHOUT_FLUSH = `set_config('synchronous_commit', 'off', true) = 'off'`;
