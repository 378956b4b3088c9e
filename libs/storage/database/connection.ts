import pg from 'pg';

/** The Postgres schema that holds every table, so that Tidemark can live in a database that has other uses. */
export const SCHEMA = 'tidemark';

/** Offsets, sizes and times in milliseconds all stay far below 2^53, so a `bigint` column is read as a number. */
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);

/**
 * What a user's database may have set otherwise. An acknowledged write has to be on disk. Row locks are reasoned
 * about under READ COMMITTED. A process that freezes inside a transaction must lose its locks, or its standby
 * could not take over. And no query here runs long enough to repay compiling it.
 */
const SESSION_SETTINGS = `
  SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off';
  SET default_transaction_isolation = 'read committed';
  SET idle_in_transaction_session_timeout = '5s';
  SET jit = off;
  SET search_path = ${SCHEMA}`;

/** The pool waits for the promise before it hands the connection out, though its types do not say so. */
function prepare(client: pg.ClientBase): unknown {
  // A broken connection also fails its query, which is where it is handled. Unheard, this event would end the process.
  client.on('error', () => undefined);
  return client.query(SESSION_SETTINGS);
}

/** How every connection to Tidemark's database is made. `name` shows in `pg_stat_activity`. */
export function connectionOptions(url: string, name: string): pg.PoolConfig {
  return {
    connectionString: url,
    application_name: `tidemark ${name}`,
    connectionTimeoutMillis: 10_000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    types,
    onConnect: prepare,
  };
}

/** Names the server and database of a URL, without the user or the password. */
export function addressOf(url: string): string {
  const parsed = URL.parse(url);
  return parsed ? `${parsed.host}${parsed.pathname}` : 'DATABASE_URL';
}
