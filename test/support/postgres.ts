import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { EmbeddedPostgres } from '../../apps/cli/embedded/postgres.js';
import { onCleanup } from './cleanup.js';
import { tempFolder } from './folders.js';

/** A server of the caller's own, to stop, restart or configure. */
export async function startPostgres(settings?: Record<string, string>): Promise<EmbeddedPostgres> {
  const postgres = await EmbeddedPostgres.open({ folder: tempFolder(), throwaway: true, settings });
  onCleanup(() => postgres.stop());
  return postgres;
}

/** Runs one statement on a connection of its own. */
export async function query<Row extends object = Record<string, unknown>>(
  url: string,
  text: string,
  values?: unknown[],
): Promise<Row[]> {
  const client = new pg.Client(url);
  client.on('error', () => undefined);
  await client.connect();
  try {
    return (await client.query<Row>(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** The URL of a new, empty database, on the server that a Vitest run shares. */
export async function freshDatabase(): Promise<string> {
  const starter = process.env.TEST_POSTGRES_STARTER;
  if (!starter) return (await startPostgres()).url;

  const answer = await fetch(starter);
  const server = await answer.text();
  if (!answer.ok) throw new Error(server);
  const name = `test_${randomBytes(6).toString('hex')}`;
  await query(server, `CREATE DATABASE ${name} STRATEGY FILE_COPY`);
  onCleanup(() => query(server, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`));
  return server.replace(/[^/]+$/, name);
}
