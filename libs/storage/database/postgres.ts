import pg from 'pg';
import { connectionOptions } from './connection.js';
import { Notifications, type Listener } from './notifications.js';

/** Runs statements, by themselves or inside a transaction that the caller owns. */
export interface Sql {
  query<Row = Record<string, unknown>>(text: string, parameters?: readonly unknown[]): Promise<Row[]>;
}

export interface PostgresOptions {
  /** What the process is, for `pg_stat_activity`. */
  readonly name: string;
  readonly maxConnections?: number;
  /** Gives up on a server that has stopped answering. The statement may still take effect. By default, never. */
  readonly queryTimeoutMs?: number;
}

/**
 * A pool of connections, made when they are needed and again after Postgres restarts. It loads neither TypeORM nor
 * Nest, so a job's threads can use it.
 */
export class Postgres implements Sql {
  private readonly pool: pg.Pool;
  private readonly notifications: Notifications;

  constructor(url: string, { name, maxConnections = 10, queryTimeoutMs }: PostgresOptions) {
    const options = connectionOptions(url, name);
    this.pool = new pg.Pool({ ...options, max: maxConnections, query_timeout: queryTimeoutMs });
    // The pool has already dropped the idle connection that broke.
    this.pool.on('error', () => undefined);
    this.notifications = new Notifications(options);
  }

  query<Row = Record<string, unknown>>(text: string, parameters?: readonly unknown[]): Promise<Row[]> {
    return rowsOf(this.pool, text, parameters);
  }

  /** Commits if `work` resolves. It must wait for nothing but its queries: a transaction left idle for 5 s is ended. */
  async transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    const client = await this.pool.connect();
    let broken = false;
    try {
      await client.query('BEGIN');
      const result = await work({ query: (text, parameters) => rowsOf(client, text, parameters) });
      const { command } = await client.query('COMMIT');
      // Postgres answers the COMMIT of a failed transaction with a ROLLBACK, and no error.
      if (command !== 'COMMIT')
        throw new Error('The transaction was rolled back: one of its statements failed.');
      return result;
    } catch (error) {
      await client.query('ROLLBACK').catch(() => (broken = true));
      throw error;
    } finally {
      client.release(broken);
    }
  }

  /** Hears a channel's notifications until the returned function is called. See `Listener`. */
  listen(channel: string, listener: Listener): () => void {
    return this.notifications.listen(channel, listener);
  }

  async close(): Promise<void> {
    await Promise.all([this.notifications.close(), this.pool.ending ? undefined : this.pool.end()]);
  }
}

async function rowsOf<Row>(
  connection: pg.Pool | pg.PoolClient,
  text: string,
  parameters: readonly unknown[] | undefined,
): Promise<Row[]> {
  return (await connection.query(text, parameters as unknown[] | undefined)).rows as Row[];
}
