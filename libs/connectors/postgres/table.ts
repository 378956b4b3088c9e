import pg from 'pg';
import { JobError } from '#core/errors.js';
import { groupByFields, type Row } from './changes.js';
import { type Column, columnFor, inferColumns } from './columns.js';

const quote = pg.escapeIdentifier;

/** Marks a table whose columns follow the rows. Nobody else's table is ever altered. */
const OWN_TABLE = 'Created by Tidemark, which adds a column for each new field.';
/** What a window adds to its row. A table need not keep it. */
const OPTIONAL_FIELDS = ['timing', 'replaces'];

/** The time-out keeps a frozen attempt from holding its locks against its successor for ever. */
export async function begin(client: pg.Client): Promise<void> {
  await client.query(
    `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '30s'`,
  );
}

/** Creations that race fail even with IF NOT EXISTS. So they take turns. */
export async function beginDefinition(client: pg.Client): Promise<void> {
  await begin(client);
  await client.query(`SELECT pg_advisory_xact_lock(hashtext('tidemark sink tables'))`);
}

export function quoteTable(table: string): string {
  return table.split('.').map(quote).join('.');
}

/** The statements on a sink's table. Values travel as one JSON parameter, and Postgres converts them to each column's type. */
export class Table {
  private readonly sql: string;
  private columns: Column[] = [];
  private own = false;

  constructor(
    private readonly client: pg.Client,
    private readonly name: string,
  ) {
    this.sql = quoteTable(name);
  }

  /** Reads the table's columns, and says whether it exists. */
  async load(): Promise<boolean> {
    const { rows } = await this.client.query<{ comment: string | null; columns: Column[] }>(
      `SELECT obj_description(found, 'pg_class') AS comment, array(
         SELECT json_build_object('name', attname, 'type', format_type(atttypid, atttypmod))
         FROM pg_attribute WHERE attrelid = found AND attnum > 0 AND NOT attisdropped ORDER BY attnum
       ) AS columns
       FROM to_regclass($1) AS found WHERE found IS NOT NULL`,
      [this.sql],
    );
    this.columns = rows[0]?.columns ?? [];
    this.own = rows[0]?.comment === OWN_TABLE;
    return rows.length > 0;
  }

  /** Sees to it that every value of the rows has a column. */
  async fit(rows: readonly Row[], key: readonly string[], mayCreate: boolean): Promise<void> {
    const needed = inferColumns(rows);
    const isNeeded = ({ name }: Column): boolean =>
      this.columns.length === 0 || !OPTIONAL_FIELDS.includes(name);
    const lacking = (): Column[] =>
      needed.filter((column) => isNeeded(column) && !columnFor(column.name, this.columns));
    if (this.columns.length > 0 && lacking().length === 0) return;

    await beginDefinition(this.client);
    const exists = await this.load();
    const added = lacking();
    const definitions = added.map(({ name, type }) => `${quote(name)} ${type}`);
    if (!exists) {
      if (!mayCreate) throw missingTable(this.name);
      if (key.length > 0) definitions.push(`PRIMARY KEY (${key.map(quote).join(', ')})`);
      await this.client.query(`CREATE TABLE ${this.sql} (${definitions.join(', ')})`);
      await this.client.query(`COMMENT ON TABLE ${this.sql} IS ${pg.escapeLiteral(OWN_TABLE)}`);
    } else if (added.length > 0) {
      if (!this.own || !mayCreate) throw this.missingColumns(added);
      await this.client.query(
        `ALTER TABLE ${this.sql} ${definitions.map((text) => `ADD ${text}`).join(', ')}`,
      );
    }
    await this.load();
    await this.client.query('COMMIT');
  }

  /** With a key, a row takes the place of the one that has the same. */
  async insert(rows: readonly Row[], key: readonly string[]): Promise<void> {
    for (const group of groupByFields(rows)) {
      const fields = Object.keys(group[0]!).filter((field) => columnFor(field, this.columns));
      const columns = fields.map((field) => this.column(field));
      const values = `SELECT ${fields.map(quote).join(', ')} FROM ${this.recordset(fields)}`;
      const target = fields.length > 0 ? `${this.sql} (${columns.join(', ')})` : this.sql;
      const upsert = key.length > 0 ? this.onConflict(key, columns) : '';
      await this.client.query(`INSERT INTO ${target} ${values} ${upsert}`, [JSON.stringify(group)]);
    }
  }

  async delete(keys: readonly Row[], key: readonly string[]): Promise<void> {
    if (keys.length === 0) return;
    const same = key.map((field) => `target.${this.column(field)} = given.${quote(field)}`);
    await this.client.query(
      `DELETE FROM ${this.sql} AS target USING ${this.recordset(key)} WHERE ${same.join(' AND ')}`,
      [JSON.stringify(keys)],
    );
  }

  /** The statement that makes a table fit for upserts. */
  uniqueIndex(key: readonly string[]): string {
    return `CREATE UNIQUE INDEX ON ${this.sql} (${key.map((field) => this.column(field)).join(', ')})`;
  }

  private onConflict(key: readonly string[], columns: readonly string[]): string {
    // In a table of its own the sink also clears the fields that the new row lacks.
    const cleared = this.own
      ? this.columns.map(({ name }) => quote(name)).filter((column) => !columns.includes(column))
      : [];
    const updates = [
      ...columns.map((column) => `${column} = excluded.${column}`),
      ...cleared.map((column) => `${column} = DEFAULT`),
    ];
    return `ON CONFLICT (${key.map((field) => this.column(field)).join(', ')}) DO UPDATE SET ${updates.join(', ')}`;
  }

  private recordset(fields: readonly string[]): string {
    if (fields.length === 0) return 'json_array_elements($1)';
    const types = fields.map((field) => `${quote(field)} ${columnFor(field, this.columns)!.type}`);
    return `json_to_recordset($1) AS given (${types.join(', ')})`;
  }

  private column(field: string): string {
    return quote(columnFor(field, this.columns)!.name);
  }

  private missingColumns(added: readonly Column[]): JobError {
    const list = (columns: readonly Column[]): string => columns.map(({ name }) => `"${name}"`).join(', ');
    return new JobError(
      `the table "${this.name}" has no column for ${list(added)}. It has ${list(this.columns)}. Add what is missing and resume the job.`,
    );
  }
}

export function missingTable(name: string): JobError {
  return new JobError(`the table "${name}" does not exist. Create it, or set createTable to true.`);
}
