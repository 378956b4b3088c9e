import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import type { z } from 'zod';
import * as rest from '#rest/insight.js';
import { SHARED, tempFolder } from '../support/folders.js';
import { testWith } from '../support/needs.js';
import { startCluster, type Cluster } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';
import { countingJob, events, waitForInput } from './counting.js';

let tm: Cluster;
beforeAll(async () => {
  tm = await startCluster({ redis: false, slots: 12 });
});

const get = async <T>(schema: z.ZodType<T>, path: string) => schema.parse(await tm.api('GET', path));

describe('a running job', () => {
  const job = '/jobs/orders';

  beforeAll(async () => {
    await tm.submit(countingJob('orders', { parallelism: 2, window: { allowedLateness: '5s' } }));
    await tm.send('orders', [
      ...events('a@1 b@2 a@16 a@3 a@21 b@22 a@23'),
      { key: 'a', at: 'soon' },
      { key: 7, at: 24 },
    ]);
    await waitForInput(tm, 'orders', 'counts', 8);
    await waitForInput(tm, 'orders', 'out', 3);
  });

  test('has an account that adds up', async () => {
    const { nodes } = await waitForInput(tm, 'orders', 'in', 9);
    expect(nodes).toMatchObject([
      {
        id: 'in',
        account: { in: 9, passed: 8, rejected: 1 },
        lastRejection: expect.stringContaining('soon'),
      },
      { id: 'counts', account: { in: 8, counted: 7, late: 1, out: 3 }, keys: 3 },
      { id: 'out', account: { in: 3, passed: 3 } },
    ]);
    await get(rest.jobAccountSchema, `${job}/account`);
  });

  test('has watermarks that lead back to the partition', async () => {
    const { now, nodes, ...whole } = await waitFor('the watermark', async () => {
      const answer = await get(rest.watermarksSchema, `${job}/watermarks`);
      return (
        answer.nodes.every((node) => node.watermark !== 'min') &&
        answer.watermark === answer.nodes[0]!.watermark &&
        answer
      );
    });
    expect(whole).toEqual({ watermark: 23_999, lagMs: now - 23_999 });
    expect(nodes[0]!.partitions).toMatchObject([
      { id: '0', state: 'active', slowest: true, watermark: 23_999 },
    ]);
    expect(nodes[1]).toMatchObject({
      nextWindow: { start: 20_000, end: 30_000 },
      subtasks: [{ idle: false }, { idle: false }],
    });
    expect(nodes.map((node) => node.heldBy)).toEqual(
      Array(3).fill({ node: 'in', subtask: 0, partition: '0' }),
    );
  });

  test('has a timeline with its late event and a window in each state', async () => {
    const timeline = await waitFor('the samples', async () => {
      const answer = await get(rest.timelineSchema, `${job}/nodes/counts/timeline`);
      return answer.samples.length === 8 && answer.watermark === 23_999 && answer;
    });
    expect(timeline.samples.filter(({ late }) => late)).toMatchObject([{ key: 'a', timestamp: 3000 }]);
    expect(timeline.windows.map(({ start, state }) => [start, state])).toEqual([
      [0, 'closed'],
      [10_000, 'fired'],
      [20_000, 'open'],
    ]);
  });

  test('shows the open windows of a key, be it text or a number', async () => {
    const find = async (key: string) =>
      (await get(rest.keysSchema, `${job}/nodes/counts/keys?key=${key}`)).keys;
    expect((await find('a'))[0]!.windows).toContainEqual({ start: 20_000, end: 30_000, result: { n: 2 } });
    expect(await find('7')).toMatchObject([{ key: 7, windows: [{ result: { n: 1 } }] }]);
    expect(await find('nobody')).toEqual([]);
    expect(await find('{"not":"a key"}')).toEqual([]);
  });

  test('pages through the keys of all its subtasks', async () => {
    const seen: unknown[] = [];
    for (let cursor: number | undefined = 0; cursor !== undefined;) {
      const page: rest.Keys = await get(rest.keysSchema, `${job}/nodes/counts/keys?limit=1&cursor=${cursor}`);
      expect(page.keys.length).toBeLessThanOrEqual(1);
      seen.push(...page.keys.map(({ key }) => key));
      cursor = page.cursor;
    }
    expect(seen.sort()).toEqual([7, 'a', 'b']);
  });

  test('names its hottest key', async () => {
    const { keys } = await get(rest.hotKeysSchema, `${job}/nodes/counts/hot-keys`);
    expect(keys[0]).toEqual({ key: 'a', events: 5, share: 5 / 8 });
  });

  test('is in the overview, with its findings', async () => {
    const entry = await waitFor('a finding', async () =>
      (await get(rest.overviewSchema, '/overview')).jobs.find(({ findings }) =>
        findings.some(({ code }) => code === 'waiting-for-event-time'),
      ),
    );
    expect(entry).toMatchObject({ name: 'orders', state: 'RUNNING', parallelism: 2, watermark: 23_999 });
  });

  test.each([
    [`${job}/nodes/nope/keys`, 404, 'Its nodes are: in, counts, out'],
    [`${job}/nodes/out/keys`, 404, 'keeps no state by key'],
    [`${job}/nodes/in/timeline`, 404, 'Only an event-time window'],
    [`${job}/history?range=2y`, 400, 'range'],
    ['/jobs/nope/diagnosis', 404, 'nope'],
  ])('refuses %s', async (path, status, text) => {
    await expect(tm.api('GET', path)).rejects.toMatchObject({ status, body: expect.stringContaining(text) });
  });

  test('keeps its account through a rescale, and all its figures after it has ended', async () => {
    await tm.api('POST', `${job}/rescale`, { parallelism: 1 });
    await tm.waitForJob('orders', 'one slot', ({ pending, slots }) => !pending && slots.length === 1);
    await tm.send('orders', events('a@25'));
    await tm.drain('orders');

    const { nodes, rates } = await get(rest.jobAccountSchema, `${job}/account`);
    expect(nodes.map(({ account }) => account.in)).toEqual([10, 9, 6]);
    expect(rates).toEqual({ in: 0, out: 0, late: 0, rejected: 0 });
    expect((await get(rest.adviceSchema, `${job}/advice`)).nodes).toMatchObject([
      { events: 9, late: 1, delayMs: 0 },
    ]);
    const { points } = await get(rest.historySchema, `${job}/history`);
    expect(points.some((point) => point.in > 0 && point.rejected > 0)).toBe(true);
    await expect(tm.api('GET', `${job}/nodes/counts/keys`)).rejects.toMatchObject({ status: 409 });
  });
});

test('the log has printed output, and what was assumed, once', async () => {
  const source = {
    id: 'in',
    type: 'source',
    connector: 'topic',
    topic: 'printed',
    timestamp: { field: 'at' },
  };
  const sink = { id: 'out', type: 'sink', input: 'in', connector: 'stdout' };
  await tm.submit({ name: 'printed', nodes: [source, sink] });
  await tm.send('printed', [{ at: 1767225600 }, { at: 1767225630 }]);
  await tm.drain('printed');

  const { lines, cursor } = await get(rest.logsSchema, '/jobs/printed/logs?kind=print');
  expect(lines.map(({ message }) => JSON.parse(message))).toEqual([{ at: 1767225600 }, { at: 1767225630 }]);
  expect(await get(rest.logsSchema, `/jobs/printed/logs?kind=print&after=${cursor}`)).toEqual({
    lines: [],
    cursor,
  });
  const log = await get(rest.logsSchema, '/jobs/printed/logs?kind=log');
  expect(log.lines.filter(({ level }) => level === 'notice')).toMatchObject([
    { node: 'in', message: expect.stringContaining('seconds') },
  ]);
});

describe('a trial', () => {
  const trial = async (job: object, events?: number) =>
    rest.trialSchema.parse(await tm.api('POST', '/trials', { job, events }));
  const names = async () => JSON.stringify([await tm.api('GET', '/topics'), await tm.api('GET', '/jobs')]);

  beforeAll(() => tm.send('tried', [...events('a@1 a@2 a@11 a@3'), { key: 'a' }, ...events('a@12')]));

  test("gives the results of a topic's first events, and leaves no trace", async () => {
    const before = await names();
    expect(await trial(countingJob('tried', { parallelism: 3 }), 5)).toMatchObject({
      sinks: [
        {
          id: 'out',
          total: 2,
          first: [
            { key: 'a', n: 2 },
            { key: 'a', n: 1 },
          ],
        },
      ],
      late: { total: 1, first: [{ key: 'a', at: 3 }] },
      deadLetters: { total: 1, first: [{ node: 'in', raw: '{"key":"a"}' }] },
      advice: [{ id: 'counts', late: 1, keepAllMs: 1010 }],
    });
    expect(await names()).toEqual(before);
  });

  test('writes to no file, and keeps only the first of many rows', async () => {
    const job = countingJob('tried', { window: { window: { type: 'sliding', size: '1h', slide: '1s' } } });
    const sink = {
      id: 'out',
      type: 'sink',
      input: 'counts',
      connector: 'file',
      path: join(tempFolder(), 'rows'),
    };
    const { sinks } = await trial({ ...job, nodes: [...job.nodes.slice(0, 2), sink] }, 1);
    expect([sinks[0]!.total, sinks[0]!.first.length, existsSync(sink.path)]).toEqual([3600, 200, false]);
  });

  test('says why it cannot run', async () => {
    const job = countingJob('tried');
    const fromFile = {
      ...job.nodes[0],
      connector: 'file',
      topic: undefined,
      path: join(tempFolder(), 'in.csv'),
    };
    await expect(trial({ ...job, nodes: [fromFile, ...job.nodes.slice(1)] })).rejects.toThrow(
      /400.*reads only topics/,
    );
    await expect(trial(countingJob('absent'))).rejects.toThrow(/404.*no topic/);
    await expect(trial({ name: 'empty' })).rejects.toThrow(/400.*nodes/);
  });
});

testWith(['shared'], 'the advice on real data agrees with runs at the delays that it names', async () => {
  await tm.api('POST', '/topics/phones/events', readFileSync(join(SHARED, 'data', 'd-2.csv')), {
    'content-type': 'text/csv',
  });
  const runAt = async (delayMs: number) => {
    const job = countingJob(`phones-${delayMs}`, {
      parallelism: 2,
      watermarks: { maxOutOfOrderness: delayMs },
      window: { keyBy: 'S.Device.ID', window: { type: 'tumbling', size: '500ms' } },
    });
    Object.assign(job.nodes[0]!, {
      topic: 'phones',
      timestamp: { field: 'S.Client.Detection.Time', unit: 'ms' },
    });
    await tm.drain(await tm.submit(job));
    return (await tm.read(`${job.name}.late`)).length;
  };
  const lateWithNone = await runAt(0);
  const advice = (await get(rest.adviceSchema, '/jobs/phones-0/advice')).nodes[0]!;
  expect(advice).toMatchObject({ events: 10_800, exact: true, late: lateWithNone });
  expect(lateWithNone).toBeGreaterThan(108);

  const { keep99Ms, keep999Ms, keepAllMs } = advice;
  // A delay is rounded up to three digits, so one that is 1% less must not be enough.
  const [withLess, ...late] = await Promise.all(
    [Math.floor(keep99Ms * 0.99), keep99Ms, keep999Ms, keepAllMs].map(runAt),
  );
  expect(withLess).toBeGreaterThan(108);
  expect(late).toEqual(
    [keep99Ms, keep999Ms, keepAllMs].map((ms) => advice.lateAt.find(({ delayMs }) => delayMs === ms)?.late),
  );
  expect(late[0]).toBeLessThanOrEqual(108);
  expect(late[1]).toBeLessThanOrEqual(10);
  expect(late[2]).toBe(0);
});
