import {
  aggregates as agg,
  defineJob,
  sources,
  state,
  triggers,
  watermarks,
  windows,
  type WindowAssigner,
} from 'tidemark';
import { createHarness } from 'tidemark/testing';
import { describe, expect, test } from 'vitest';
import { Rig } from '#core/testing/rig.js';
import {
  countingJob,
  ending,
  events,
  feed,
  rows,
  type Counting,
  type Event,
} from '../support/counting-job.js';

describe.each([{ fastOperators: true }, { fastOperators: false }, { parallelism: 3 }])('with %j', (way) => {
  const start = (counting?: Counting) => createHarness(countingJob(counting), way);

  test('time is not kept by key', async () => {
    expect((await feed(await start(), 'a@1 b@2 b@25')).sort()).toEqual(['a[0,10)=1', 'b[0,10)=1']);
  });

  test('an event behind the watermark enters a window that is open', async () => {
    const harness = await start();
    expect([await feed(harness, 'a@8 a@3 a@10'), harness.takeLate()]).toEqual([['a[0,10)=2'], []]);
  });

  test('allowed lateness fires again, and then lets go', async () => {
    const harness = await start({ configure: (windowed) => windowed.allowedLateness('5s') });
    expect(await feed(harness, 'a@2 a@11 a@7 a@16 a@8')).toEqual(['a[0,10)=1', 'a[0,10)=2 late']);
    expect([await ending(harness), harness.takeLate()]).toEqual([['a[10,20)=2'], events('a@8')]);
    expect(harness.account('counts')).toEqual({
      in: 5,
      passed: 0,
      counted: 4,
      filtered: 0,
      late: 1,
      rejected: 0,
      out: 3,
    });
  });

  test('times before 1970', async () => {
    const harness = await start();
    expect([...(await feed(harness, 'a@-25 a@-1 a@0')), ...(await ending(harness))]).toEqual([
      'a[-30,-20)=1',
      'a[-10,0)=1',
      'a[0,10)=1',
    ]);
  });

  test('a slide that does not divide the size', async () => {
    const T = 1767225600000;
    const harness = await start({ window: windows.sliding(1500, 400) });
    for (const at of [T + 250, T + 350]) await harness.send({ key: 'a', at });
    await harness.end();
    expect(harness.take<any>().map((row) => [Date.parse(row.windowStart) - T, row.count])).toEqual([
      [-1200, 1],
      [-800, 2],
      [-400, 2],
      [0, 2],
    ]);
  });

  test('an event joins two sessions', async () => {
    expect(
      await feed(await start({ window: windows.session('10s'), delay: '30s' }), 'a@0 a@18 a@9 a@100'),
    ).toEqual(['a[0,28)=3']);
  });

  test('a merged session says which rows it replaces, also after a restart', async () => {
    const harness = await start({
      window: windows.session('10s'),
      configure: (windowed) => windowed.allowedLateness('60s'),
    });
    expect(await feed(harness, 'a@0 a@18 b@30')).toEqual(['a[0,10)=1', 'a[18,28)=1']);
    await harness.restart();
    await harness.send({ key: 'a', at: 9000 });
    await harness.send({ key: 'a', at: 5000 });
    const bounds = (from: number, to: number) => ({
      windowStart: new Date(from * 1000).toISOString(),
      windowEnd: new Date(to * 1000).toISOString(),
    });
    expect(harness.take()).toEqual([
      { key: 'a', ...bounds(0, 28), timing: 'late', count: 3, replaces: [bounds(0, 10), bounds(18, 28)] },
      { key: 'a', ...bounds(0, 28), timing: 'late', count: 4 },
    ]);
  });

  test('sessions with dynamic gaps lose no event', async () => {
    const harness = await start({
      window: windows.session((event: Event) => (event.at === 2000 ? '3s' : '5s')),
      delay: '1m',
    });
    await feed(harness, 'a@2 a@0 a@0');
    expect(await ending(harness)).toEqual(['a[0,5)=3']);
  });

  test('early results end with the whole result, on time', async () => {
    const configure: Counting['configure'] = (windowed) => windowed.earlyResults('4s');
    expect(await feed(await start({ configure }), 'a@1 a@5 a@9 a@30')).toEqual([
      'a[0,10)=2 early',
      'a[0,10)=3 early',
      'a[0,10)=3',
    ]);
    expect(
      (await feed(await start({ configure, window: windows.session('10s') }), 'a@1 a@5 a@9 a@30')).at(-1),
    ).toBe('a[1,19)=3');
  });

  test('six events of one minute give one row, however slowly they come', async () => {
    for (const pause of [0, 2000]) {
      const harness = await start({ window: windows.tumbling('1m') });
      for (let second = 0; second < 6; second++) {
        await harness.send({ key: 'a', at: Date.UTC(2020, 0, 1, 0, 0, second * 10) });
        await harness.advanceClock(pause);
      }
      await harness.end();
      expect(harness.take()).toMatchObject([{ count: 6 }]);
    }
  });

  test('sessions that have fired leave nothing in memory or in the checkpoint', async () => {
    const rig = new Rig(countingJob({ window: windows.session('10s') }), way);
    await rig.start();
    const send = async (records: Event[]) => {
      rig.inputs.get('in')[0].append({ records });
      await rig.settle();
      await rig.checkpoint();
      return [...rig.blobs.blobs.values()].reduce((sum, blob) => sum + blob.length, 0);
    };
    expect(
      await send(Array.from({ length: 10_000 }, (_, key) => ({ key: `k${key}`, at: 1000 }))),
    ).toBeGreaterThan(100_000);
    expect(await send(events('z@100'))).toBeLessThan(100);
    expect(rig.emitted).toHaveLength(10_000);
    expect(rig.slots.status().reduce((sum, { nodes }) => sum + nodes[1].keys, 0)).toBe(1);
  });
});

test('a day that slides by the second is stored as three slices', async () => {
  const rig = new Rig(countingJob({ window: windows.sliding('24h', '1s'), delay: '1m' }), {});
  await rig.start();
  rig.inputs.get('in')[0].append({ records: events('a@0 a@1 a@2') });
  await rig.settle();
  await rig.checkpoint();
  expect([...rig.blobs.blobs.values()][0].length).toBeLessThan(64);
  rig.inputs.get('in')[0].append(null);
  await rig.settle();
  expect([rig.emitted.length, rig.emitted.reduce((sum, { value }: any) => sum + value.count, 0)]).toEqual([
    86_402, 259_200,
  ]);
});

test('early results on the clock come only after a change', async () => {
  const harness = await createHarness(
    countingJob({ configure: (windowed) => windowed.earlyResults('1s', { time: 'processing' }) }),
  );
  await feed(harness, 'a@1 a@2');
  await harness.advanceClock('1s');
  await harness.advanceClock('5s');
  expect(await feed(harness, 'a@3 b@10')).toEqual(['a[0,10)=2 early', 'a[0,10)=3']);
});

describe('calendar windows', () => {
  async function windowsOf(assigner: WindowAssigner<Event>, ...times: string[]) {
    const harness = await createHarness(countingJob({ window: assigner }));
    for (const at of times) await harness.send({ key: 'a', at });
    await harness.end();
    return harness
      .take<any>()
      .map(
        ({ windowStart, windowEnd, count }) =>
          `${windowStart.slice(0, 16)} ${(Date.parse(windowEnd) - Date.parse(windowStart)) / 3.6e6}h ${count}`,
      );
  }

  test.each([
    [
      'day',
      'Europe/Berlin',
      ['2026-03-28T23:00Z', '2026-03-29T21:30Z', '2026-03-29T22:30Z'],
      ['2026-03-28T23:00 23h 2', '2026-03-29T22:00 24h 1'],
    ],
    [
      'hour',
      'Europe/Berlin',
      ['2026-10-25T00:30Z', '2026-10-25T01:30Z'],
      ['2026-10-25T00:00 1h 1', '2026-10-25T01:00 1h 1'],
    ],
    ['hour', 'Asia/Kathmandu', ['2026-01-01T00:20Z'], ['2026-01-01T00:15 1h 1']],
    ['day', 'America/Santiago', ['2025-09-07T12:00Z'], ['2025-09-07T04:00 23h 1']],
    ['day', 'America/Havana', ['2025-11-02T04:30Z', '2025-11-02T05:30Z'], ['2025-11-02T04:00 25h 2']],
    ['day', 'Australia/Lord_Howe', ['2025-10-05T00:00Z'], ['2025-10-04T13:30 23.5h 1']],
    ['week', 'America/New_York', ['2026-03-08T12:00Z'], ['2026-03-02T05:00 167h 1']],
    [
      'month',
      'UTC',
      ['1969-12-31T23:59:59.999Z', '2024-02-29T00:00Z'],
      ['1969-12-01T00:00 744h 1', '2024-02-01T00:00 696h 1'],
    ],
  ] as const)('each %s in %s', async (unit, zone, times, expected) => {
    expect(await windowsOf(windows.calendar(unit, zone), ...times)).toEqual(expected);
  });
});

test("a user's own assigner, with events in no window", async () => {
  const firstHalves: WindowAssigner<Event> = {
    description: 'first halves',
    assignWindows: (_event, time) =>
      time % 10_000 < 5000 ? [{ start: time - (time % 10_000), end: time - (time % 10_000) + 5000 }] : [],
  };
  const harness = await createHarness(countingJob({ window: firstHalves }));
  expect(await feed(harness, 'a@1 a@4 a@7')).toEqual(['a[0,5)=2']);
  expect(harness.account('counts')).toMatchObject({ counted: 2, filtered: 1 });
});

test('a continuous trigger on a global window stops at the end of time', async () => {
  const harness = await createHarness(
    countingJob({
      window: windows.global(),
      configure: (windowed) => windowed.trigger(triggers.continuousEventTime('10s')),
    }),
  );
  for (const event of events('a@1 a@12')) await harness.send(event);
  await harness.end();
  expect(harness.take()).toEqual([2, 2, 2].map((count) => ({ key: 'a', count })));
});

test('an incremental function and then process, with state for the window and for the key', async () => {
  const [firings, total] = [state.value<number>('firings'), state.reducing<number>('total', (a, b) => a + b)];
  const job = defineJob('both', (env) => {
    env
      .from(sources.elements<Event>([]), {
        timestamp: (event) => event.at,
        watermarks: watermarks.monotonous(),
      })
      .keyBy((event) => event.key)
      .window(windows.tumbling('10s'))
      .allowedLateness('5s')
      .aggregate({ count: agg.count() }, (key, context, { count }, out) => {
        const fired = context.windowState().getState(firings);
        fired.update((fired.value() ?? 0) + 1);
        context.globalState().getState(total).add(count);
        out.collect([
          key,
          context.window.start,
          context.timing,
          fired.value(),
          context.globalState().getState(total).get(),
        ]);
      })
      .print();
  });
  const harness = await createHarness(job);
  for (const event of events('a@1 a@11 a@2 a@20')) {
    await harness.send(event);
    await harness.restart({ parallelism: 1 + (event.at % 3) });
  }
  expect(harness.take()).toEqual([
    ['a', 0, 'on-time', 1, 1],
    ['a', 0, 'late', 2, 3],
    ['a', 10_000, 'on-time', 1, 4],
  ]);
});

test('an upgrade to a shorter allowed lateness fires no window twice', async () => {
  const withLateness = (lateness: number) =>
    countingJob({ configure: (windowed) => windowed.allowedLateness(lateness) });
  const harness = await createHarness(withLateness(5000));
  expect(await feed(harness, 'a@1 b@11')).toEqual(['a[0,10)=1']);
  await harness.restart({ job: withLateness(0) });
  await harness.end();
  expect([rows(harness), harness.keyCount()]).toEqual([['b[10,20)=1'], 0]);
});
