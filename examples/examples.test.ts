import { expect, test } from 'vitest';
import { ROOT } from '../test/support/folders.js';
import { runCli } from '../test/support/processes.js';

async function lines(example: string, ...flags: string[]) {
  const { code, stdout, stderr } = await runCli(['run', `examples/${example}.ts`, ...flags], { cwd: ROOT });
  expect(code, stderr).toBe(0);
  return stdout.trimEnd().split('\n');
}

const rows = async (example: string, ...flags: string[]) =>
  (await lines(example, ...flags)).map((line) => JSON.parse(line));
const clock = (iso: string) => iso.slice(11, 16);

test('the greatest reading by sensor and minute', async () => {
  expect(
    (await rows('sensor-max')).map((row) => `${row.key} ${clock(row.windowStart)} ${row.greatest}`),
  ).toEqual(['boiler 09:00 78', 'cellar 09:00 12', 'boiler 09:01 74']);
});

test('page views and unique visitors in sliding windows', async () => {
  expect((await rows('page-views')).map((row) => [clock(row.windowEnd), row.views, row.visitors])).toEqual([
    ['09:05', 2, 2],
    ['09:10', 4, 3],
    ['09:15', 2, 2],
  ]);
});

test('the top URLs, with a parameter', async () => {
  const tops = async (...flags: string[]) =>
    (await rows('top-urls', ...flags)).map(({ top }) =>
      top.map(({ url, views }) => `${url}=${views}`).join(' '),
    );
  expect(await tops()).toEqual(['/=3 /docs=2', '/blog=2 /docs=1']);
  expect(await tops('--param', 'top=1', '--parallelism', '3')).toEqual(['/=3', '/blog=2']);
});

test('sessions for each user in a week', async () => {
  expect(
    (await rows('weekly-sessions')).map((row) => [row.key, row.windowStart, row.sessions, row.clicks]),
  ).toEqual([
    ['u1', '2026-01-04T23:00:00.000Z', 2, 3],
    ['u2', '2026-01-04T23:00:00.000Z', 1, 1],
    ['u1', '2026-01-11T23:00:00.000Z', 1, 1],
  ]);
});

test('a custom trigger that fires each second', async () => {
  expect((await rows('custom-trigger')).map((row) => `${row.views} ${row.timing}`)).toEqual([
    '2 early',
    '3 early',
    '4 early',
    '5 early',
    '5 on-time',
  ]);
});

test('an hourly window with allowed lateness and a late output', async () => {
  const printed = (await lines('late-events'))
    .map((line) => line.split('> '))
    .map(([label, json]) => ({ label, ...JSON.parse(json) }));
  expect(printed).toMatchObject([
    { label: 'hourly', orders: 3, timing: 'on-time' },
    { label: 'hourly', orders: 4, timing: 'late' },
    { label: 'too late', at: '2026-01-01T09:58:00Z' },
    { label: 'hourly', orders: 3, windowStart: '2026-01-01T10:00:00.000Z' },
  ]);
});

test('sorting by event time', async () => {
  expect(await rows('sort')).toEqual([2, 4, 7, 9, 11, 12, 13, 14, 15, 17, 19, 21, 22, 23, 24]);
});

test('orders unpaid after 15 minutes', async () => {
  expect(await rows('unpaid-orders')).toEqual([{ unpaid: 'B2', due: '2026-01-01T09:17:00.000Z' }]);
});

test('an interval join', async () => {
  expect(await rows('interval-join')).toEqual([{ item: 'kettle', after: 'kettles' }]);
});
