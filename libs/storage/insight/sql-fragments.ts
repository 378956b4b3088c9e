/** Postgres's clock in epoch milliseconds. It is the only one that both a slot's writer and a job manager can read. */
export const NOW_MS = '(extract(epoch FROM statement_timestamp()) * 1000)::bigint::float8';

/** Put in a statement's FROM, it spares the wait for the disk. A crash of Postgres then loses a second of figures. */
export const UNFLUSHED = "set_config('synchronous_commit', 'off', true)";
