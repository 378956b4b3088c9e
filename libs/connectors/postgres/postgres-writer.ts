import pg from 'pg';
import type { SinkContext, SinkWriter } from '#core/connector/sink.js';
import { toJsonText } from '#core/encoding/json-text.js';
import { JobError } from '#core/errors.js';
import { type Chunk, DeferredWriter, type Destination } from '../network/deferred-writer.js';
import { millisOf, parseOptions } from '../network/options.js';
import { reasonOf, Remote } from '../network/remote.js';
import { describeUrl, Secrets } from '../secrets/secret.js';
import { foldUpserts, keyFieldsOf, type Row } from './changes.js';
import { checkFieldName } from './columns.js';
import {
  type PostgresSinkOptions,
  postgresSinkOptions,
  type PostgresSinkSettings,
} from './postgres-options.js';
import { begin, beginDefinition, missingTable, quoteTable, Table } from './table.js';

/** Classes of SQLSTATE that no retry mends: data, constraints, login, names, syntax and rights, limits, triggers. */
const LASTING_ERROR = /^(0A|2[1238]|3[DF]|4[24]|54|P0)/;
const NO_UNIQUE_INDEX = '42P10';
/** The escapes of NUL and of lone surrogates, which Postgres cannot store. An escaped backslash is matched to be passed over. */
const UNSTORABLE = /\\\\|\\u(?:0000|d[89a-f][\da-f]{2})/g;
const TIMEOUT_MS = 60_000;

export async function openPostgresWriter<T extends object>(
  options: PostgresSinkOptions,
  context: SinkContext,
): Promise<SinkWriter<T>> {
  const settings = parseOptions(postgresSinkOptions, options, 'Postgres sink');
  const destination = new PostgresDestination<T>(settings, context);
  await destination.open();
  return new DeferredWriter(destination, context);
}

class PostgresDestination<T extends object> implements Destination<T> {
  private readonly url: string;
  private readonly remote: Remote;
  /** The table that has each writer's last sequence, beside the sink's own. */
  private readonly commits: string;
  private session: { client: pg.Client; table: Table } | undefined;

  constructor(
    private readonly settings: PostgresSinkSettings,
    private readonly context: SinkContext,
  ) {
    const secrets = new Secrets();
    this.url = secrets.revealUrl(settings.url, "The Postgres sink's url", ['postgres', 'postgresql']).href;
    const label = `Postgres at ${describeUrl(this.url).replace(/^.*?:\/\//, '')}`;
    this.remote = new Remote(label, context, secrets, millisOf(settings.retryFor));
    this.commits = quoteTable(settings.table.replace(/[^.]+$/, 'tidemark_commits'));
  }

  open(): Promise<void> {
    return this.remote.reach(() =>
      this.withSession(async (client, table) => {
        if (!(await table.load()) && !this.settings.createTable) throw missingTable(this.settings.table);
        // IF NOT EXISTS alone would ask for the right to create, also where the table is there.
        const found = await client.query('SELECT WHERE to_regclass($1) IS NOT NULL', [this.commits]);
        if (found.rowCount === 1) return;
        await beginDefinition(client);
        await client.query(
          `CREATE TABLE IF NOT EXISTS ${this.commits} (writer text PRIMARY KEY, sequence bigint NOT NULL)`,
        );
        await client.query('COMMIT');
      }),
    );
  }

  /** What no table could take is refused here, before a checkpoint holds it. */
  encode(record: T): string {
    const text = toJsonText(record);
    if (!text.startsWith('{'))
      throw new Error(
        'The Postgres sink takes objects, with a field for each column. Map the record to one.',
      );
    for (const field in record) checkFieldName(field);
    if (this.settings.mode === 'upsert') checkKey(record, keyFieldsOf(record, this.settings.primaryKey));
    if (!text.includes('\\u')) return text;
    return text.replace(UNSTORABLE, (escape) => {
      if (escape === '\\\\') return escape;
      this.context.notice('Postgres cannot store a NUL or half a surrogate pair. Each is written as U+FFFD.');
      return '\uFFFD';
    });
  }

  async deliver({ writer, sequence, rows: lines }: Chunk): Promise<void> {
    const { mode, primaryKey, createTable } = this.settings;
    const rows = lines.map((line) => JSON.parse(line) as Row);
    const key = mode === 'upsert' ? keyFieldsOf(rows[0]!, primaryKey) : [];
    const { written, deleted } = mode === 'upsert' ? foldUpserts(rows, key) : { written: rows, deleted: [] };
    const write = async (client: pg.Client, table: Table): Promise<void> => {
      await table.fit(written, key, createTable);
      await begin(client);
      // The row stays locked to the end, so of two attempts with the same chunk the second waits and then finds it done.
      const claim = await client.query(
        `INSERT INTO ${this.commits} AS last (writer, sequence) VALUES ($1, $2)
         ON CONFLICT (writer) DO UPDATE SET sequence = excluded.sequence WHERE last.sequence < excluded.sequence`,
        [writer, sequence],
      );
      if (claim.rowCount === 1) {
        await table.delete(deleted, key);
        await table.insert(written, key).catch((error: unknown) => {
          if ((error as pg.DatabaseError).code !== NO_UNIQUE_INDEX) throw error;
          throw new JobError(
            `an upsert needs a unique index. Run ${table.uniqueIndex(key)} and resume the job.`,
          );
        });
      }
      await client.query('COMMIT');
    };
    await this.remote.persist('write to', () => this.withSession(write));
  }

  close(): void {
    // This also ends a query under way, and Postgres rolls its transaction back.
    this.session?.client.end().catch(() => undefined);
    this.session = undefined;
  }

  /** After any failure the connection is dropped, and with it whatever transaction was open. */
  private async withSession(work: (client: pg.Client, table: Table) => Promise<void>): Promise<void> {
    try {
      const { client, table } = this.session ?? (await this.connect());
      await work(client, table);
    } catch (error) {
      this.close();
      if (!(error instanceof pg.DatabaseError && LASTING_ERROR.test(error.code ?? ''))) throw error;
      const detail = error.detail ? ` ${error.detail.slice(0, 300)}` : '';
      throw new JobError(`${reasonOf(error)}${detail} Mend that and resume the job: no row is lost.`);
    }
  }

  private async connect(): Promise<{ client: pg.Client; table: Table }> {
    const client = new pg.Client({
      connectionString: this.url,
      fallback_application_name: 'tidemark',
      connectionTimeoutMillis: 10_000,
      query_timeout: TIMEOUT_MS,
      keepAlive: true,
    });
    // A connection that breaks while idle fails its next query.
    client.on('error', () => undefined);
    const session = (this.session = { client, table: new Table(client, this.settings.table) });
    await client.connect();
    return session;
  }
}

function checkKey(record: object, key: readonly string[]): void {
  if (key.length === 0) {
    throw new Error(
      'An upsert needs a key, and the record has no key, windowStart or windowEnd. Name its fields in primaryKey.',
    );
  }
  const lacking = key.find((field) => (record as Row)[field] == null);
  if (lacking !== undefined) {
    throw new Error(
      `The record has no value for "${lacking}", which is in the upsert's key. Its fields are: ${Object.keys(record).join(', ')}.`,
    );
  }
}
