import { randomBytes } from 'node:crypto';
import { chownSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { EmbeddedPostgres } from '../../apps/cli/embedded/postgres.js';
import { onCleanup } from './cleanup.js';
import { tempFolder } from './folders.js';

/** A server of the caller's own, to stop and start. With the paths of a certificate and its key, it offers TLS. */
export async function startPostgres({
  tls,
}: { tls?: { cert: string; key: string } } = {}): Promise<EmbeddedPostgres> {
  const folder = tempFolder();
  const postgres = await EmbeddedPostgres.open({ folder, throwaway: true });
  onCleanup(() => postgres.stop());
  if (tls) {
    const { uid, gid } = statSync(join(folder, 'data'));
    for (const [name, source] of Object.entries({ 'server.crt': tls.cert, 'server.key': tls.key })) {
      writeFileSync(join(folder, 'data', name), readFileSync(source), { mode: 0o600 });
      chownSync(join(folder, 'data', name), uid, gid);
    }
    await query(postgres.url, 'ALTER SYSTEM SET ssl = on');
    await postgres.stop();
    await postgres.start();
  }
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
