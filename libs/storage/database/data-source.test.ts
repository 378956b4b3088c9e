import { expect, test } from 'vitest';
import { MIGRATIONS } from '#migrations/index.js';
import { freePort } from '../../../test/support/ports.js';
import { freshDatabase, query } from '../../../test/support/postgres.js';
import { openDataSource } from './data-source.js';

const migrate = async (url: string) => (await openDataSource(url)).destroy();
const applied = async (url: string) =>
  (await query(url, 'SELECT name FROM tidemark.migrations')).map(({ name }) => name);

test("many that start at once migrate once, and leave the user's tables alone", async () => {
  const url = await freshDatabase();
  await query(url, 'CREATE TABLE jobs (mine int); CREATE TABLE migrations (mine int)');
  await Promise.all(Array.from({ length: 5 }, () => migrate(url)));
  expect((await applied(url)).sort()).toEqual(MIGRATIONS.map(({ name }) => name).sort());
  const tables = await query(url, `SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1`);
  expect(tables).toEqual([{ tablename: 'jobs' }, { tablename: 'migrations' }]);
});

test('a database from a newer release is refused untouched', async () => {
  const url = await freshDatabase();
  await query(
    url,
    `CREATE SCHEMA tidemark;
     CREATE TABLE tidemark.migrations (id serial, timestamp bigint, name text);
     INSERT INTO tidemark.migrations (timestamp, name) VALUES (1999999999999, 'Future1999999999999')`,
  );
  await expect(migrate(url)).rejects.toThrow(/newer Tidemark.*Future1999999999999/);
  expect(await query(url, `SELECT tablename FROM pg_tables WHERE schemaname = 'tidemark'`)).toHaveLength(1);
});

test('a user who only owns the schema can migrate', async () => {
  const url = new URL(await freshDatabase());
  const user = `owner_${url.pathname.slice(1)}`;
  await query(url.href, `CREATE USER ${user} PASSWORD 'p@ss'; CREATE SCHEMA tidemark AUTHORIZATION ${user}`);
  Object.assign(url, { username: user, password: 'p@ss' });
  await migrate(url.href);
  expect(await applied(url.href)).toHaveLength(MIGRATIONS.length);
});

test('a server that is not there is named, without the password', async () => {
  const port = await freePort();
  const error = await migrate(`postgres://me:hunter2@127.0.0.1:${port}/db`).catch((thrown) => thrown);
  expect(error.message).toContain(`127.0.0.1:${port}/db`);
  expect(error.message).not.toContain('hunter2');
});
