import 'reflect-metadata';
import pg from 'pg';
import { DataSource, MigrationExecutor, type EntityManager } from 'typeorm';
import { messageOf } from '#core/errors.js';
import { SettingsError } from '#host/settings.js';
import { MIGRATIONS } from '#migrations/index.js';
import { addressOf, connectionOptions, SCHEMA } from './connection.js';
import { ENTITIES } from './entities.js';
import type { Sql } from './postgres.js';

/** "tidemark" in ASCII, as the number of the advisory lock under which migrations run. */
const MIGRATION_LOCK = '8388346167509807723';
const OLDEST_POSTGRES = 14;

/** Describes the database without connecting to it. */
export function createDataSource(url: string): DataSource {
  return new DataSource({
    type: 'postgres',
    driver: pg,
    schema: SCHEMA,
    entities: ENTITIES,
    migrations: MIGRATIONS,
    installExtensions: false,
    poolErrorHandler: () => undefined,
    extra: { ...connectionOptions(url, 'jobmanager'), max: 10 },
  });
}

/**
 * Connects, and brings the schema up to date. Any number of processes may do so at once. A database that cannot be
 * used is left as it was, with a `SettingsError` whose `cause` is the driver's error if there was one.
 */
export async function openDataSource(url: string): Promise<DataSource> {
  const dataSource = createDataSource(url);
  try {
    await dataSource.initialize();
    await dataSource.transaction(migrate);
    return dataSource;
  } catch (error) {
    if (dataSource.isInitialized) await dataSource.destroy();
    if (error instanceof SettingsError) throw error;
    const message = `Cannot use Postgres at ${addressOf(url)}: ${messageOf(error)}. Check DATABASE_URL.`;
    throw new SettingsError(message, { cause: error });
  }
}

/** Plain SQL inside a TypeORM transaction. Unlike `manager.query`, it gives rows for UPDATE and DELETE too. */
export function sqlOf(manager: EntityManager): Sql {
  const { queryRunner } = manager;
  if (!queryRunner) throw new Error('sqlOf needs the manager of a transaction.');
  return {
    query: async <Row>(text: string, parameters: readonly unknown[] = []) =>
      (await queryRunner.query(text, [...parameters], true)).records as Row[],
  };
}

async function migrate(manager: EntityManager): Promise<void> {
  const sql = sqlOf(manager);
  await sql.query(`SET LOCAL idle_in_transaction_session_timeout = '60s'`);
  await sql.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
  const [server] = await sql.query<{ version: number; encoding: string; hasSchema: boolean }>(
    `SELECT current_setting('server_version_num')::int / 10000 AS version,
       current_setting('server_encoding') AS encoding,
       EXISTS (SELECT FROM pg_namespace WHERE nspname = $1) AS "hasSchema"`,
    [SCHEMA],
  );
  const { version, encoding, hasSchema } = server!;
  if (version < OLDEST_POSTGRES)
    throw new SettingsError(`Tidemark needs Postgres ${OLDEST_POSTGRES} or newer, and this is ${version}.`);
  if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII')
    throw new SettingsError(`The database's encoding is ${encoding}. Create one with ENCODING 'UTF8'.`);
  // IF NOT EXISTS would ask for the right to create schemas, which a user who was given one may lack.
  if (!hasSchema) await sql.query(`CREATE SCHEMA ${SCHEMA}`);

  const executor = new MigrationExecutor(manager.dataSource, manager.queryRunner);
  const known = new Set(MIGRATIONS.map((migration) => migration.name));
  const unknown = (await executor.getExecutedMigrations()).find(({ name }) => !known.has(name));
  if (unknown)
    throw new SettingsError(
      `This database was written by a newer Tidemark (it has the migration ${unknown.name}), and was left untouched. Run that version, or restore a backup.`,
    );
  await executor.executePendingMigrations();
}
