import { aggregates as agg, defineJob, sources, watermarks, windows } from 'tidemark';
import { createHarness } from 'tidemark/testing';
import { expect, test } from 'vitest';
import { Rig } from '#core/testing/rig.js';
import { countingJob, events, feed, rows, type Event } from '../support/counting-job.js';

async function wait(harness, seconds: number) {
  for (let tick = 0; tick < seconds * 5; tick++) await harness.advanceClock('200ms');
  return rows(harness);
}

test('a quiet stream fires nothing, unless it opts to advance by the clock, and then once', async () => {
  const plain = await createHarness(countingJob());
  await feed(plain, 'a@1 a@4');
  expect(await wait(plain, 20)).toEqual([]);

  const harness = await createHarness(
    countingJob({ strategy: watermarks.monotonous().withQuietAdvance('1s') }),
  );
  await feed(harness, 'a@1 a@4');
  expect(await wait(harness, 3)).toEqual([]);
  await harness.restart();
  expect([await wait(harness, 2), await wait(harness, 2)]).toEqual([[], ['a[0,10)=2']]);
  await harness.restart();
  expect([await feed(harness, 'a@5'), await wait(harness, 20), harness.takeLate()]).toEqual([
    [],
    [],
    events('a@5'),
  ]);
});

test.each([1, 2, 3])(
  'an empty partition holds time back until it is idle, at parallelism %i',
  async (parallelism) => {
    const harness = await createHarness(
      countingJob({ strategy: watermarks.monotonous().withIdleness('2s') }),
      { parallelism, partitions: { in: 2 } },
    );
    await feed(harness, 'a@1 a@12');
    expect([await wait(harness, 1.8), await wait(harness, 0.6)]).toEqual([[], ['a[0,10)=1']]);
    expect([await feed(harness, 'b@3', 1), harness.takeLate()]).toEqual([[], events('b@3')]);
  },
);

test('a finished input beside an idle one does not end time', async () => {
  const job = defineJob('two', (env) => {
    const input = (id: string) =>
      env
        .from(sources.elements<Event>([]), {
          timestamp: (event) => event.at,
          watermarks: watermarks.monotonous(),
        })
        .id(id);
    input('0')
      .union(input('1'))
      .keyBy((event) => event.key)
      .window(windows.tumbling('10s'))
      .aggregate({ count: agg.count() })
      .print();
  });
  const harness = await createHarness(job);
  await harness.send({ key: 'a', at: 1000 }, { source: '0' });
  await harness.end({ source: '0' });
  await harness.send({ key: 'a', at: 2000 }, { source: '1' });
  await harness.markIdle({ source: '1' });
  for (const event of events('a@5 a@12')) await harness.send(event, { source: '1' });
  expect([rows(harness), harness.takeLate()]).toEqual([['a[0,10)=3'], []]);
});

test('a partition with unread records is not idle, however long a step blocks', async () => {
  const job = defineJob('blocking', (env) => {
    env
      .from(sources.elements<Event>([]), {
        timestamp: (event) => event.at,
        watermarks: watermarks.monotonous().withIdleness('1s'),
      })
      .id('in')
      .filter((event) => (event.at === 1000 && rig.clock.advanceTo(5000), true))
      .keyBy((event) => event.key)
      .window(windows.tumbling('10s'))
      .aggregate({ count: agg.count() })
      .print();
  });
  const rig = new Rig(job, { partitions: { in: 2 } });
  await rig.start();
  const [first, second] = rig.inputs.get('in');
  first.append({ records: events('a@1 a@25') });
  for (const event of events('b@2 b@3')) second.append({ records: [event] });
  await rig.settle();
  rig.clock.advanceTo(7000);
  await rig.settle();
  expect(rig.emitted.map(({ value }: any) => `${value.key}=${value.count}`)).toEqual(['a=1', 'b=2']);
});

test('a partition that timed out is waited for again after a restart, as it may have a backlog', async () => {
  const harness = await createHarness(countingJob({ strategy: watermarks.monotonous().withIdleness('2s') }), {
    parallelism: 2,
    partitions: { in: 2 },
  });
  await feed(harness, 'a@1');
  await wait(harness, 3);
  await harness.restart();
  expect(await feed(harness, 'a@30')).toEqual([]);
  expect((await feed(harness, 'b@3 b@30', 1)).sort()).toEqual(['a[0,10)=1', 'b[0,10)=1']);
});
