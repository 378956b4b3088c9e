import { randomUUID } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { NOON, partition, status, windowPlan } from '../../../test/insight/statuses.js';
import { onCleanup } from '../../../test/support/cleanup.js';
import { freshDatabase } from '../../../test/support/postgres.js';
import { waitFor } from '../../../test/support/wait.js';
import { openDataSource } from '../database/data-source.js';
import { Postgres, type Sql } from '../database/postgres.js';
import { readClock } from './clock.js';
import { pruneHistory, readHistory } from './history.js';
import { InsightWriter, type InsightWriterOptions } from './insight-writer.js';
import { appendLogs, pruneLogs, readLogs } from './logs.js';
import { readDisorder, readReports } from './reports.js';
import { addSamples, pruneSamples, readSamples } from './samples.js';

let postgres: Postgres;

beforeAll(async () => {
  const url = await freshDatabase();
  await (await openDataSource(url)).destroy();
  postgres = new Postgres(url, { name: 'test' });
  onCleanup(() => postgres.close());
});

async function newJob(): Promise<string> {
  const id = randomUUID();
  await postgres.query(
    `INSERT INTO tidemark.jobs (id, name, state, desired, actual) VALUES ($1, $1, 'RUNNING', '{}', '{}')`,
    [id],
  );
  return id;
}

function writerOf(
  jobId: string,
  options: Partial<InsightWriterOptions> = {},
  sql: Sql = postgres,
): InsightWriter {
  const onError = (error: unknown) => expect.fail(String(error));
  return new InsightWriter(sql, {
    jobId,
    attempt: 1,
    parallelism: 1,
    plan: windowPlan(),
    restored: false,
    onError,
    ...options,
  });
}

const slotsOf = async (id: string) => (await readReports(postgres, [id])).get(id)!;
const logOf = (id: string, kind: 'all' | 'log' | 'print' = 'all') =>
  readLogs(postgres, id, { kind, limit: 20_000 });

async function historyOf(id: string, stepMs: number) {
  const to = await readClock(postgres);
  return (await readHistory(postgres, [id], { from: to - 3_600_000, to, stepMs })).get(id)!;
}

test("a status is written by itself, with ages that do not depend on the slot's clock", async () => {
  const id = await newJob();
  const writer = writerOf(id);
  const aYearOff = Date.now() + 365 * 86_400_000;
  const disorder = { events: 3, needed: [[500, 1]] as const, exact: true };
  writer.status(
    status(aYearOff, {
      in: { partitions: [partition('0', { lastRecordAt: aYearOff - 4000 })] },
      win: { disorder },
    }),
  );

  const slot = await waitFor('the report', async () => (await slotsOf(id))[0]);
  expect(slot.nodes[0]!.partitions![0]!.ages.silentMs).toBe(4000 + slot.ageMs);
  expect(await readDisorder(postgres, id)).toEqual([{ node: 'win', disorder }]);
  await writer.close();
});

test('a quiet slot writes once in ten seconds', async () => {
  let reports = 0;
  const counting: Sql = {
    query: (text, values) => (
      (reports += Number(text.includes('INTO tidemark.slot_reports'))),
      postgres.query(text, values)
    ),
  };
  const writer = writerOf(await newJob(), {}, counting);
  for (let second = 0; second <= 60; second++) {
    writer.status(status(NOON + second * 1000, { in: { partitions: [partition('0')] } }));
    await writer.flush();
  }
  expect(reports).toBe(7);
});

test('the figures of an attempt are replaced only when every slot of the next has reported', async () => {
  const id = await newJob();
  const [first, second] = [writerOf(id), writerOf(id, { attempt: 2, parallelism: 2, restored: true })];
  const totals = async () => (await slotsOf(id)).map((slot) => [slot.attempt, slot.nodes[0]!.account.in]);
  first.status(status(NOON, { in: { account: { in: 10 } } }));
  await first.flush();
  second.status(status(NOON, { in: { account: { in: 4 } } }, 0));
  await second.flush();
  expect(await totals()).toEqual([[1, 10]]);

  second.status(status(NOON, { in: { account: { in: 6 } } }, 1));
  await second.close();
  first.status(status(NOON + 1000, { in: { account: { in: 99 } } }));
  await first.close();
  expect(await totals()).toEqual([
    [2, 4],
    [2, 6],
  ]);
});

test('history adds up the slots, and has the lag of the sinks', async () => {
  const id = await newJob();
  const writer = writerOf(id, { parallelism: 2 });
  const watermark = (await readClock(postgres)) - 3_600_000;
  for (const subtask of [0, 1]) {
    writer.status(status(NOON, {}, subtask));
    const nodes = {
      in: { account: { in: 200, rejected: 2 } },
      win: { account: { in: 198, late: 20 } },
      out: { account: { in: 6 }, watermark },
    };
    writer.status(status(NOON + 2000, nodes, subtask));
  }
  await writer.close();

  const points = await historyOf(id, 60_000);
  const sum = (name: 'in' | 'out' | 'late' | 'rejected') =>
    points.reduce((total, point) => total + point[name], 0);
  expect([sum('in'), sum('out'), sum('late'), sum('rejected')]).toEqual([200, 6, 20, 2]);
  expect(points[0]!.lagMs).toBeGreaterThanOrEqual(3_600_000);
  expect(points[0]!.lagMs).toBeLessThan(3_800_000);
});

test('history fills the steps between heartbeats, leaves an outage open, and forgets what is old', async () => {
  const id = await newJob();
  const base = Math.floor((await readClock(postgres)) / 2000) * 2000;
  await postgres.query(
    'INSERT INTO tidemark.job_history SELECT $1, 2000, at, 0, 2000, 10, 0, 0, 0, 500, false FROM unnest($2::float8[]) at',
    [id, [1_800_000, 100_000, 8000, 2000].map((ago) => base - ago)],
  );
  await pruneHistory(postgres, id);
  expect((await historyOf(id, 2000)).map((point) => [base - point.at, point.in, point.lagMs])).toEqual([
    [100_000, 5, 500],
    [8000, 5, 500],
    [6000, 0, 2500],
    [4000, 0, 4500],
    [2000, 5, 500],
  ]);
});

test('a notice is said once, by whichever slot or attempt, and any text can be stored', async () => {
  const id = await newJob();
  for (const attempt of [1, 2]) {
    const writer = writerOf(id, { attempt });
    for (const subtask of [0, 1])
      writer.log({ level: 'notice', node: 'in', subtask, message: 'Read as seconds.' });
    writer.log({ level: 'print', message: `a\0"{b},\\${'x'.repeat(9000)}` });
    const samples = [{ key: '\0\ud800', timestamp: 1, arrival: 2, watermark: 0, late: false }];
    writer.status(status(NOON, { win: { samples, lastRejection: '\0' } }));
    await writer.close();
  }
  const lines = await logOf(id);
  expect(lines.map((line) => [line.attempt, line.level, line.message.length])).toEqual([
    [1, 'notice', 16],
    [1, 'print', 4000],
    [2, 'print', 4000],
  ]);
  expect(lines[1]!.message).toMatch(/^a\uFFFD"\{b\},\\x+…$/);
  expect(await readLogs(postgres, id, { kind: 'all', after: lines[0]!.id, limit: 1 })).toEqual([lines[1]]);
  expect((await readSamples(postgres, id, 'win'))[0]!.samples[0]!.key).toBe('\0\ud800');
});

test('a flood of printed lines is cut, says so, and buries no error', async () => {
  const id = await newJob();
  const writer = writerOf(id);
  for (let line = 0; line < 10_000; line++) writer.log({ level: 'print', message: String(line) });
  writer.log({ level: 'error', message: 'The sink is down.' });
  await writer.close();
  expect((await logOf(id, 'print')).slice(99).map((line) => line.message)).toEqual([
    '99',
    expect.stringContaining('9900 lines were left out'),
  ]);

  await appendLogs(
    postgres,
    id,
    1,
    Array.from({ length: 6000 }, (_, n) => ({ level: 'print', message: `more ${n}` })),
  );
  await pruneLogs(postgres, id);
  const printed = await logOf(id, 'print');
  expect([printed.length, printed.at(-1)!.message]).toEqual([5000, 'more 5999']);
  expect(await logOf(id, 'log')).toMatchObject([{ message: 'The sink is down.' }]);
});

test('a watermark that moves by the clock does not push out the last events', async () => {
  const id = await newJob();
  const samples = [{ key: 'a', timestamp: 1, arrival: 2, watermark: 0, late: false }];
  await postgres.transaction(async (sql) => {
    await addSamples(sql, id, 'win', { at: 2, watermark: 0, samples });
    for (let at = 3; at < 350; at++) await addSamples(sql, id, 'win', { at, watermark: at, samples: [] });
  });
  await pruneSamples(postgres, id);
  expect(await postgres.query('SELECT FROM tidemark.job_samples WHERE job_id = $1', [id])).toHaveLength(301);
  expect((await readSamples(postgres, id, 'win'))[0]!.samples).toEqual(samples);
});

test('an outage is reported once, and the latest status and the lines are written after it', async () => {
  const id = await newJob();
  let isDown = true;
  const errors: unknown[] = [];
  const flaky: Sql = {
    query: (text, values) => (isDown ? Promise.reject(new Error('down')) : postgres.query(text, values)),
  };
  const writer = writerOf(id, { onError: (error) => errors.push(error) }, flaky);
  for (const count of [1, 2, 3]) {
    writer.status(status(NOON + count * 1000, { in: { account: { in: count } } }));
    writer.log({ level: 'warn', message: `try ${count}` });
    await writer.flush();
  }
  isDown = false;
  await waitFor('the lines', async () => (await logOf(id)).length === 3);
  expect((await slotsOf(id))[0]!.nodes[0]!.account.in).toBe(3);
  expect(errors).toHaveLength(1);
  await writer.close();
});

test('everything goes with the job', async () => {
  const id = await newJob();
  const writer = writerOf(id);
  writer.status(status(NOON, { win: { watermark: 5 } }));
  writer.log({ level: 'info', message: 'Started.' });
  await writer.close();
  const rows = () =>
    Promise.all(
      ['slot_reports', 'job_history', 'job_samples', 'job_logs'].map(
        async (table) =>
          (await postgres.query(`SELECT FROM tidemark.${table} WHERE job_id = $1`, [id])).length,
      ),
    );
  expect(await rows()).toEqual([1, 3, 1, 1]);
  await postgres.query('DELETE FROM tidemark.jobs WHERE id = $1', [id]);
  expect(await rows()).toEqual([0, 0, 0, 0]);
});
