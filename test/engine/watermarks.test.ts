import { defineJob, sinks, sources, watermarks, windows } from 'tidemark';
import { createHarness } from 'tidemark/testing';
import { describe, expect, test } from 'vitest';
import { countingJob, ending, events, feed, rows, type Event } from '../support/counting-job.js';

test('four inputs give their least watermark, also to a subtask that gets no records', async () => {
  const seen: number[][] = [[], [], []];
  const job = defineJob('inputs', { parallelism: 3 }, (env) => {
    env
      .from(sources.custom({ emits: 'timestamps-and-watermarks', run() {} }))
      .keyBy(() => 'one key')
      .to(sinks.stdout())
      .id('out');
  });
  const harness = await createHarness(job, { partitions: { 'source-1': 4 } });
  for (const [partition, time] of [2, 4, 3, 6].entries()) await harness.sendWatermark(time, { partition });
  expect(harness.takeProgress()).toEqual([{ watermark: 2 }]);
  for (const [partition, time] of [4, 7, 6].entries()) {
    await harness.sendWatermark(time, { partition });
    seen[partition] = harness.takeProgress().map((progress: any) => progress.watermark);
  }
  expect(seen).toEqual([[3], [], [4]]);
});

test('the delay decides what is late', async () => {
  const waiting = await createHarness(countingJob({ window: windows.tumbling('9s'), delay: '2s' }));
  expect(await feed(waiting, 'a@9 a@7 a@8')).toEqual([]);
  expect(await feed(waiting, 'a@11')).toEqual(['a[0,9)=2']);

  const hasty = await createHarness(countingJob({ window: windows.tumbling('9s') }));
  expect(await feed(hasty, 'a@9 a@7 a@8 a@11')).toEqual([]);
  expect(hasty.takeLate()).toEqual(events('a@7 a@8'));
});

test.each([
  [5, []],
  [4, [19]],
])('sorting with a delay of %i ms', async (delay, late) => {
  const times = [4, 2, 7, 11, 9, 15, 12, 13, 17, 14, 21, 24, 22, 19, 23];
  const job = defineJob('sort', { parallelism: 2 }, (env) => {
    env
      .from(sources.elements(times), {
        timestamp: (time) => time,
        watermarks: watermarks.boundedOutOfOrderness(delay),
      })
      .sortByEventTime()
      .print();
  });
  const harness = await createHarness(job);
  const outputs = [];
  for (const time of times) {
    await harness.send(time);
    await harness.restart();
    outputs.push(harness.take());
  }
  await harness.end();
  if (delay === 5) expect(outputs.slice(0, 4)).toEqual([[], [], [], [2, 4]]);
  expect([...outputs.flat(), ...harness.take()]).toEqual(
    times.filter((time) => !late.includes(time)).sort((a, b) => a - b),
  );
  expect([harness.takeLate(), harness.keyCount()]).toEqual([late, 0]);
});

test('an hour that waits ten minutes', async () => {
  const at = (times: string) =>
    times
      .split(' ')
      .map((time) => `a@${Number(time.slice(0, 2)) * 3600 + Number(time.slice(3)) * 60}`)
      .join(' ');
  const harness = await createHarness(countingJob({ window: windows.tumbling('1h'), delay: '10m' }));
  expect(await feed(harness, at('09:01 09:40 09:50 10:01 09:38 10:09 09:00'))).toEqual([]);
  expect(await feed(harness, at('10:11'))).toEqual([`a[${9 * 3600},${10 * 3600})=5`]);
});

test('days with an offset of -8 h start at 16:00', async () => {
  const harness = await createHarness(countingJob({ window: windows.tumbling('1d', { offset: '-8h' }) }));
  await harness.send({ key: 'a', at: '2026-05-01T12:00:00Z' });
  await harness.end();
  expect(harness.take()).toMatchObject([
    { windowStart: '2026-04-30T16:00:00.000Z', windowEnd: '2026-05-01T16:00:00.000Z' },
  ]);
});

describe('strategies', () => {
  test('a periodic one waits for its tick, so less is late', async () => {
    const harness = await createHarness(countingJob({ strategy: watermarks.monotonous().periodic('500ms') }));
    await feed(harness, 'a@1 a@12 a@2');
    await harness.advanceClock('499ms');
    expect(rows(harness)).toEqual([]);
    await harness.advanceClock('1ms');
    expect(rows(harness)).toEqual(['a[0,10)=2']);
  });

  test('a lagging one follows the clock', async () => {
    const harness = await createHarness(countingJob({ strategy: watermarks.lagging('3s') }));
    expect(await feed(harness, 'a@1 a@50')).toEqual([]);
    await harness.advanceClock('13s');
    expect(rows(harness)).toEqual(['a[0,10)=1']);
  });

  test("a user's generator is punctuated and periodic at once, and never goes back", async () => {
    const strategy = watermarks.forGenerator<Event>(() => {
      let latest = -Infinity;
      return {
        onEvent: (event, timestamp, output) =>
          event.key === 'mark' ? output.emitWatermark(timestamp) : void (latest = timestamp),
        onPeriodicEmit: (output) => output.emitWatermark(latest),
      };
    });
    const harness = await createHarness(countingJob({ strategy }));
    await feed(harness, 'a@3 mark@5 mark@4 a@7');
    await harness.advanceClock('200ms');
    expect(harness.takeProgress()).toEqual([{ watermark: 5000 }, { watermark: 7000 }]);
  });

  test('one in mid-stream sees the earlier timestamp, and ignores all upstream watermarks but the last', async () => {
    const job = defineJob('mid', (env) => {
      env
        .from(sources.elements<number>([]), {
          timestamp: (time) => time,
          watermarks: watermarks.monotonous(),
        })
        .assignTimestampsAndWatermarks({
          timestamp: (_record, previous) => previous - 100,
          watermarks: watermarks.boundedOutOfOrderness(10),
        })
        .print();
    });
    const harness = await createHarness(job);
    await harness.send(1000);
    await harness.restart();
    await harness.send(900);
    await harness.end();
    expect(harness.takeWithTimestamps()).toEqual([
      { value: 1000, timestamp: 900 },
      { value: 900, timestamp: 800 },
    ]);
    expect(harness.takeProgress()).toEqual([{ watermark: 889 }, { watermark: Infinity }]);
  });

  test.each([1, 2])(
    'alignment pauses a partition that runs ahead, at parallelism %i',
    async (parallelism) => {
      const job = countingJob({ strategy: watermarks.monotonous().withAlignment('all', '20s') });
      const harness = await createHarness(job, { parallelism, partitions: { in: 2 } });
      await feed(harness, 'b@1', 1);
      await feed(harness, 'a@15 a@30 a@45 a@60');
      expect(harness.account('in').in).toBe(3);
      await feed(harness, 'b@12', 1);
      expect(harness.account('in').in).toBe(5);
      await harness.end();
      expect(harness.account('counts')).toMatchObject({ counted: 6, late: 0 });
    },
  );
});

describe('other kinds of time', () => {
  test('in ingestion time, windows go by arrival and close when the stream is quiet', async () => {
    const harness = await createHarness(countingJob({ options: { time: 'ingestion' } }), { clock: 21_000 });
    await feed(harness, 'a@999 a@1');
    await harness.advanceClock('10s');
    expect(rows(harness)).toEqual(['a[20,30)=2']);
  });

  test('in processing time, an open window fires when the input ends', async () => {
    const harness = await createHarness(countingJob({ options: { time: 'processing' } }), { clock: 21_000 });
    await feed(harness, 'a@1');
    await harness.advanceClock('10s');
    expect(await feed(harness, 'a@1 a@1')).toEqual(['a[20,30)=1']);
    expect([await ending(harness), harness.keyCount()]).toEqual([['a[30,40)=2'], 0]);
  });

  test('in batch mode, nothing is late', async () => {
    const harness = await createHarness(countingJob({ options: { mode: 'batch' } }));
    expect(await feed(harness, 'a@100 a@1 a@50 a@2')).toEqual([]);
    expect(await ending(harness)).toEqual(['a[0,10)=2', 'a[50,60)=1', 'a[100,110)=1']);
  });
});
