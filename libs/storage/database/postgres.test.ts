import { beforeAll, expect, test } from 'vitest';
import { onCleanup } from '../../../test/support/cleanup.js';
import { freshDatabase, query } from '../../../test/support/postgres.js';
import { waitFor } from '../../../test/support/wait.js';
import { isOutage } from './failures.js';
import { Postgres } from './postgres.js';

let url: string;
let postgres: Postgres;
beforeAll(async () => {
  url = await freshDatabase();
  await query(url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET synchronous_commit = off`);
  postgres = new Postgres(url, { name: 'test' });
  onCleanup(() => postgres.close());
});

const cutConnections = () =>
  query(
    url,
    `SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()`,
  );

test('commits wait for the disk, whatever the database says', async () => {
  expect(await postgres.query('SHOW synchronous_commit')).toEqual([{ synchronous_commit: 'on' }]);
});

test('a transaction in which a failure was swallowed does not pass for committed', async () => {
  const work = postgres.transaction((sql) => sql.query('SELECT 1 / 0').catch(() => undefined));
  await expect(work).rejects.toThrow('rolled back');
});

test('a connection lost inside a transaction is an outage, and the next one works', async () => {
  const error = await postgres
    .transaction(async (sql) => {
      await cutConnections();
      await sql.query('SELECT 1');
    })
    .catch((thrown) => thrown);
  expect(isOutage(error)).toBe(true);
  expect(await postgres.query('SELECT 7::bigint AS n')).toEqual([{ n: 7 }]);
  expect(isOutage(await postgres.query('SELECT nonsense').catch((thrown) => thrown))).toBe(false);
});

test('a listener is told of a gap, and hears again after it', async () => {
  const heard: (string | undefined)[] = [];
  const stop = postgres.listen('a "channel"', (payload) => heard.push(payload));
  const notify = (payload: string) => query(url, `SELECT pg_notify('a "channel"', $1)`, [payload]);
  await waitFor('listening', () => heard.length === 1);
  await notify('first');
  await waitFor('the first', () => heard.length === 2);
  await cutConnections();
  await waitFor('the loss and the return', () => heard.length === 4);
  await notify('second');
  await waitFor('the second', () => heard.length === 5);
  expect(heard).toEqual([undefined, 'first', undefined, undefined, 'second']);
  stop();
});

test('a query that gets no answer in time is an outage, and its connection is not used again', async () => {
  const impatient = new Postgres(url, { name: 'test', maxConnections: 1, queryTimeoutMs: 200 });
  onCleanup(() => impatient.close());
  expect(isOutage(await impatient.query('SELECT pg_sleep(100)').catch((thrown) => thrown))).toBe(true);
  await waitFor('an answer', () => impatient.query('SELECT 1'));
});
