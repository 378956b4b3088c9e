import { aggregates as agg, defineJob, sources, windows } from 'tidemark';
import { createHarness } from 'tidemark/testing';
import { expect, test } from 'vitest';

test('a restore that fires more windows than a channel takes does not wait for itself', async () => {
  const KEYS = 12_000;
  const job = (inputs: string[]) =>
    defineJob('leaping', { parallelism: 2 }, (env) => {
      const [first, ...others] = inputs.map((id) =>
        env.from(sources.custom<number>({ emits: 'timestamps-and-watermarks', run() {} })).id(id),
      );
      (others.length > 0 ? first.union(others[0]) : first)
        .keyBy((key) => key)
        .window(windows.tumbling(10))
        .aggregate({ count: agg.count() })
        .id('counts')
        .keyBy((row) => row.key)
        .reduce((_soFar, row) => row)
        .id('latest')
        .print();
    });
  const harness = await createHarness(job(['ahead', 'silent']));
  for (let key = 0; key < KEYS; key++) await harness.send(key, { source: 'ahead', timestamp: 1 });
  await harness.sendWatermark(100, { source: 'ahead' });
  expect(harness.take()).toEqual([]);

  await harness.restart({ job: job(['ahead']) });
  expect(harness.take()).toHaveLength(KEYS);
});
