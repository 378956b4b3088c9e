/** A pool, a connection or a transaction of `pg`, which is all that a task manager loads to reach Postgres. */
export interface Queryable {
  query<Row extends object>(text: string, values?: unknown[]): Promise<{ rows: Row[] }>;
}
