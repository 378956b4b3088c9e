import { inspect } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { JobError } from '#core/errors.js';
import {
  connectorContext,
  failureOf,
  numbered,
  openWriter,
  prepare,
  writeAndCommit,
} from '../../../test/support/connectors.js';
import { freePort } from '../../../test/support/ports.js';
import { freshDatabase, query } from '../../../test/support/postgres.js';
import { postgresSink, type PostgresSinkOptions } from './postgres.js';

let url: string;
beforeAll(async () => void (url = await freshDatabase()));

const open = (table: string, options: Partial<PostgresSinkOptions> = {}, context = connectorContext()) =>
  openWriter(postgresSink<any>({ url, table, ...options }), context);
const iso = (seconds: number) => new Date(seconds * 1000).toISOString();
const span = (start: number, end: number) => ({ windowStart: iso(start), windowEnd: iso(end) });

test('attempts that race to commit the same rows write them once', async () => {
  const { jobId } = connectorContext();
  const writers = await Promise.all(
    [1, 2, 3].map((attempt) => open('raced', {}, connectorContext({ jobId, attempt }))),
  );
  const prepared = await prepare(writers[0]!, 1, numbered(12_000));
  await prepare(writers[0]!, 2, [{ n: -1 }]);
  await Promise.all(writers.map((writer) => writer.commit!(prepared)));
  expect(
    await query(url, 'SELECT count(*)::int, count(DISTINCT n)::int AS different, min(n)::int FROM raced'),
  ).toEqual([{ count: 12_000, different: 12_000, min: 0 }]);
});

test("a stale attempt's commit does not undo its successor's upsert", async () => {
  const { jobId } = connectorContext();
  const stale = await open('fenced', { mode: 'upsert' }, connectorContext({ jobId }));
  const prepared = await prepare(stale, 1, [{ key: 'a', n: 1 }]);
  const successor = await open(
    'fenced',
    { mode: 'upsert' },
    connectorContext({ jobId, attempt: 2, subtask: 1 }),
  );
  await successor.commit!(prepared);
  await writeAndCommit(successor, 2, [{ key: 'a', n: 2 }]);
  await stale.commit!(prepared);
  expect(await query(url, 'SELECT key, n::int FROM fenced')).toEqual([{ key: 'a', n: 2 }]);
});

test.each([1, 2, 4])('merged sessions replace their parts, with %i rows to a checkpoint', async (size) => {
  const writer = await open(`sessions_${size}`, { mode: 'upsert' });
  const rows = [
    { key: 'a', ...span(0, 10), n: 1 },
    { key: 'b', ...span(0, 10), n: 1 },
    { key: 'a', ...span(18, 28), n: 1 },
    { key: 'a', ...span(0, 28), n: 3, replaces: [span(0, 10), span(18, 28)] },
  ];
  for (let at = 0; at < rows.length; at += size)
    await writeAndCommit(writer, at + 1, rows.slice(at, at + size));
  expect(await query(url, `SELECT key, "windowEnd", n::int FROM sessions_${size} ORDER BY key`)).toEqual([
    { key: 'a', windowEnd: new Date(28_000), n: 3 },
    { key: 'b', windowEnd: new Date(10_000), n: 1 },
  ]);
});

test('a table that the sink created follows the rows, and any text stays text', async () => {
  await query(url, 'CREATE SCHEMA "Odd schema"');
  const context = connectorContext();
  const writer = await open('Odd schema.it\'s "odd"', {}, context);
  const text = `'); DROP TABLE x; --\n\\u0000 😀`;
  await writeAndCommit(writer, 1, [{ key: 12, 'a "b"': text, later: null, big: 2n ** 63n }]);
  await writeAndCommit(writer, 2, [
    { key: '007', 'a "b"': 'nul\0 half\ud83d', later: 1.5, ok: true, top: [{ n: 1 }] },
  ]);
  expect(await query(url, `SELECT * FROM "Odd schema"."it's ""odd""" ORDER BY key DESC`)).toEqual([
    { key: '12', 'a "b"': text, big: '9223372036854775808', later: null, ok: null, top: null },
    { key: '007', 'a "b"': 'nul\uFFFD half\uFFFD', big: null, later: '1.5', ok: true, top: [{ n: 1 }] },
  ]);
  expect(context.logs[0]).toMatch(/^notice: .*U\+FFFD/);
});

test('rows without any value are rows too, and an upsert clears what the new row lacks', async () => {
  const appending = await open('blank');
  await writeAndCommit(appending, 1, [{}, { n: null }]);
  await writeAndCommit(appending, 2, [{ n: true }]);
  expect(await query(url, 'SELECT n FROM blank')).toEqual([{ n: null }, { n: null }, { n: true }]);

  const upserting = await open('cleared', { mode: 'upsert' });
  await writeAndCommit(upserting, 1, [{ key: 7, note: 'old' }]);
  await writeAndCommit(upserting, 2, [{ key: 7, note: 'newer' }, { key: '7' }]);
  expect(await query(url, 'SELECT * FROM cleared')).toEqual([{ key: '7', note: null }]);
});

test("a user's table keeps its names, types and defaults", async () => {
  await query(
    url,
    `CREATE TABLE own (id serial, key int, window_start timestamptz, tags text[], note text DEFAULT 'none')`,
  );
  const rows = [
    { key: 1, windowStart: iso(5), timing: 'late', tags: ['x'] },
    { key: 2, note: 'given' },
  ];
  await writeAndCommit(await open('own'), 1, rows);
  expect(await query(url, 'SELECT * FROM own ORDER BY id')).toEqual([
    { id: 1, key: 1, window_start: new Date(5000), tags: ['x'], note: 'none' },
    { id: 2, key: 2, window_start: null, tags: null, note: 'given' },
  ]);
});

test('rows that do not fit fail the job with the remedy, and are written once it is applied', async () => {
  await query(url, 'CREATE TABLE narrow (id int)');
  const writer = await open('narrow', { mode: 'upsert', primaryKey: ['id'] });
  const prepared = await prepare(writer, 1, [{ id: 1, size: 'large' }]);
  const steps: [RegExp, string][] = [
    [/has no column for "size". It has "id"/, 'ALTER TABLE narrow ADD size int'],
    [/Run CREATE UNIQUE INDEX ON "narrow" \("id"\)/, 'CREATE UNIQUE INDEX ON narrow (id)'],
    [/invalid input syntax for type integer: "large"/, 'ALTER TABLE narrow ALTER size TYPE text'],
  ];
  for (const [message, remedy] of steps) {
    const failure = await failureOf(writer.commit!(prepared));
    expect(failure).toBeInstanceOf(JobError);
    expect(failure.message).toMatch(message);
    await query(url, remedy);
  }
  await writer.commit!(prepared);
  expect(await query(url, 'SELECT * FROM narrow')).toEqual([{ id: 1, size: 'large' }]);
});

test('a record that no table could take is refused as it is written', async () => {
  const writer = await open('refusing', { mode: 'upsert' });
  expect(() => writer.write('text', NaN)).toThrow('takes objects');
  expect(() => writer.write({ n: 1 }, NaN)).toThrow('Name its fields in primaryKey');
  expect(() => writer.write({ key: null, n: 1 }, NaN)).toThrow('no value for "key"');
  expect(() => writer.write({ key: 1, ['long'.repeat(16)]: 1 }, NaN)).toThrow('1 to 63 bytes');
});

test('a connection that was cut is made again', async () => {
  const writer = await open('cut');
  await writeAndCommit(writer, 1, numbered(1));
  await query(
    url,
    `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'tidemark'`,
  );
  await writeAndCommit(writer, 2, numbered(1, 1));
  expect(await query(url, 'SELECT n::int FROM cut ORDER BY n')).toEqual(numbered(2));
});

test('what cannot be reached is named, with the reason and without the password', async () => {
  const port = await freePort();
  const refused = await failureOf(
    open('t', { url: `postgres://app:s3cret@127.0.0.1:${port}/db`, retryFor: 1 }),
  );
  expect(refused.message).toMatch(`Cannot connect to Postgres at 127.0.0.1:${port}/db: connect ECONNREFUSED`);
  const denied = await failureOf(open('t', { url: url.replace(/\/\/[^@]*@/, '//nobody:s3cret@') }));
  expect(denied).toBeInstanceOf(JobError);
  expect(denied.message).toContain('"nobody"');
  expect(inspect([refused, denied], { depth: null })).not.toContain('s3cret');
  await expect(open('absent', { createTable: false })).rejects.toThrow('the table "absent" does not exist');
});
