import type { Sql } from '../database/postgres.js';

/** Postgres's clock in epoch milliseconds. It is the only one that both a slot's writer and a job manager can read. */
export const NOW_MS = '(extract(epoch FROM statement_timestamp()) * 1000)::bigint::float8';

export async function readClock(sql: Sql): Promise<number> {
  const [row] = await sql.query<{ now: number }>(`SELECT ${NOW_MS} AS now`);
  return row!.now;
}
