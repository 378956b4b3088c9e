import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { onCleanup } from '../../../test/support/cleanup.js';
import { tempFolder } from '../../../test/support/folders.js';
import { freshDatabase, query } from '../../../test/support/postgres.js';
import { EmbeddedPostgres } from './postgres.js';

// Only its owner can enter a temporary folder, which is the hard case when that is root.
const folder = join(tempFolder(), 'a folder', 'postgres');
let postgres: EmbeddedPostgres;

async function open(at: string): Promise<EmbeddedPostgres> {
  const opened = await EmbeddedPostgres.open({ folder: at, throwaway: true });
  onCleanup(() => opened.stop());
  return opened;
}
const kept = (server: EmbeddedPostgres) => query(server.url, 'SELECT n FROM kept');

beforeAll(async () => {
  postgres = await open(folder);
  await query(postgres.url, 'CREATE TABLE kept AS SELECT 7 AS n');
});

test('is private: loopback, a password, and a closed folder', async () => {
  expect(await query(postgres.url, 'SHOW listen_addresses')).toEqual([{ listen_addresses: '127.0.0.1' }]);
  await expect(query(postgres.url.replace(/:\w+@/, ':wrong@'), 'SELECT 1')).rejects.toThrow(/password/);
  expect(statSync(folder).mode & 0o077).toBe(0);
  expect(statSync(join(folder, 'password')).mode & 0o077).toBe(0);
});

test('comes back with its data after kill -9', async () => {
  const exited = once(postgres.process!, 'exit');
  postgres.process!.kill('SIGKILL');
  await exited;
  await postgres.start();
  expect(await kept(postgres)).toEqual([{ n: 7 }]);
});

test('replaces a server that was left running', async () => {
  const left = postgres.process!;
  postgres = await open(folder);
  expect(left.exitCode).toBe(0);
  expect(await kept(postgres)).toEqual([{ n: 7 }]);
});

test('leaves alone a program that has the process id of a stale lock', async () => {
  await postgres.stop();
  const other = spawn('sleep', ['600']);
  onCleanup(() => other.kill());
  writeFileSync(join(folder, 'data', 'postmaster.pid'), `${other.pid}\n`);
  await postgres.start();
  expect(await kept(postgres)).toEqual([{ n: 7 }]);
  expect([other.exitCode, other.signalCode]).toEqual([null, null]);
});

test('starts from a copy of its folder', async () => {
  await postgres.stop();
  const copy = join(tempFolder(), 'restored');
  cpSync(folder, copy, { recursive: true });
  expect(await kept(await open(copy))).toEqual([{ n: 7 }]);
});

test("the tests' own databases are apart from each other", async () => {
  const [one, other] = await Promise.all([freshDatabase(), freshDatabase()]);
  await query(one, 'CREATE TABLE mine ()');
  await expect(query(other, 'SELECT FROM mine')).rejects.toThrow(/does not exist/);
});
