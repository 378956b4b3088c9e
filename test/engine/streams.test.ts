import {
  aggregates as agg,
  defineJob,
  sources,
  state,
  watermarks,
  windows,
  type DataStream,
  type Environment,
  type JobOptions,
} from 'tidemark';
import { createHarness, type HarnessOptions } from 'tidemark/testing';
import { describe, expect, test } from 'vitest';
import { isPermanent } from '#core/errors.js';

type Input = <T = any>(id?: string) => DataStream<T>;

function start(
  build: (input: Input, env: Environment) => { print(): unknown },
  options: HarnessOptions = {},
  job: JobOptions = {},
) {
  const definition = defineJob('streams', job, (env) => {
    build(
      (id = 'in') => env.from(sources.custom<any>({ emits: 'timestamps-and-watermarks', run() {} })).id(id),
      env,
    ).print();
  });
  return createHarness(definition, options);
}

test('map, flatMap, filter and rebalance keep timestamps', async () => {
  const harness = await start(
    (input) =>
      input<string>()
        .flatMap((line) => line.split(' '))
        .rebalance()
        .filter(Boolean)
        .id('words')
        .map((word) => word.length),
    { parallelism: 3 },
  );
  await harness.send('to  bed', { timestamp: 7 });
  expect(harness.takeWithTimestamps().sort((a: any, b: any) => a.value - b.value)).toEqual([
    { value: 2, timestamp: 7 },
    { value: 3, timestamp: 7 },
  ]);
  expect(harness.account('words')).toMatchObject({ in: 3, passed: 2, filtered: 1 });
});

test('connected streams share keyed state', async () => {
  const price = state.value<number>('price');
  const harness = await start(
    (input) =>
      input('orders')
        .connect(input('prices'))
        .keyBy(
          (order) => order.item,
          (offer) => offer.item,
        )
        .process({
          processElement1: (order, context, out) =>
            out.collect(order.amount * context.getState(price).value()),
          processElement2: (offer, context) => context.getState(price).update(offer.price),
        }),
    { parallelism: 2 },
  );
  for (const offer of [
    { item: 'x', price: 3 },
    { item: 'y', price: 5 },
  ])
    await harness.send(offer, { source: 'prices' });
  await harness.send({ item: 'x', amount: 2 }, { source: 'orders' });
  expect(harness.take()).toEqual([6]);
});

test('connected streams are mapped each by its own function', async () => {
  const harness = await start((input) =>
    input('a')
      .connect(input('b'))
      .map(
        (n) => n + 1,
        (text) => `${text}!`,
      ),
  );
  await harness.send('x', { source: 'b' });
  await harness.send(1, { source: 'a' });
  expect(harness.take()).toEqual(['x!', 2]);
});

test('a window join gives pairs, and coGroup also what has no partner', async () => {
  const harness = await start((input) => {
    const [left, right] = [input<string>('left'), input<string>('right')];
    const keyOf = (text: string) => text[0];
    const pairs = left
      .join(right)
      .where(keyOf)
      .equalTo(keyOf)
      .window(windows.tumbling(10))
      .apply((a, b) => a + b);
    return left
      .coGroup(right)
      .where(keyOf)
      .equalTo(keyOf)
      .window(windows.tumbling(10))
      .apply<string>((as, bs, { key }, out) => out.collect(`${key}:${as.length}/${bs.length}`))
      .union(pairs, pairs.late());
  });
  for (const [source, text, timestamp] of [
    ['left', 'a1', 1],
    ['right', 'a2', 2],
    ['right', 'a3', 3],
    ['left', 'b4', 4],
    ['right', 'a5', 15],
  ] as const) {
    await harness.send(text, { source, timestamp });
  }
  await harness.restart({ parallelism: 2 });
  for (const source of ['left', 'right']) await harness.sendWatermark(9, { source });
  await harness.send('a6', { source: 'left', timestamp: 6 });
  expect(harness.take().sort()).toEqual(['a1a2', 'a1a3', 'a6', 'a:1/2', 'b:1/0']);
});

test('the built-in aggregates', async () => {
  const n = (record) => record.n;
  const aggregates = {
    ...{
      count: agg.count(),
      known: agg.count(n),
      sum: agg.sum(n),
      avg: agg.avg(n),
      min: agg.min(n),
      max: agg.max(n),
      first: agg.first(n),
      last: agg.last(n),
    },
    ...{
      least: agg.minBy(n),
      most: agg.maxBy(n),
      top: agg.topN(2, n),
      distinct: agg.countDistinct((record) => record.tag),
      p75: agg.percentile(n, 75),
    },
  };
  const harness = await start((input) => input().windowAll(windows.tumbling(10)).aggregate(aggregates));
  const records = [
    [5, { n: 4, tag: 1 }],
    [1, { n: null, tag: '1' }],
    [2, { n: 10, tag: 1 }],
    [9, { n: 1 }],
    [15, {}],
  ] as const;
  for (const [timestamp, record] of records) await harness.send(record, { timestamp });
  await harness.end();
  expect(harness.take<any>().map(({ windowStart, windowEnd, timing, ...results }) => results)).toEqual([
    {
      count: 4,
      known: 3,
      sum: 15,
      avg: 5,
      min: 1,
      max: 10,
      first: 10,
      last: 1,
      least: { n: 1 },
      most: records[2][1],
      top: [records[2][1], records[0][1]],
      distinct: 2,
      p75: 7,
    },
    {
      count: 1,
      known: 0,
      sum: null,
      avg: null,
      min: null,
      max: null,
      first: null,
      last: null,
      least: null,
      most: null,
      top: [],
      distinct: 0,
      p75: null,
    },
  ]);
});

test.each([300, 5000, 100_000])(
  'the approximate count of %i distinct values is within 5%',
  async (distinct) => {
    const harness = await start((input) =>
      input<number>()
        .flatMap((from) => Array.from({ length: distinct * 0.6 }, (_, index) => `user-${from + index}`))
        .windowAll(windows.sliding(20, 10))
        .aggregate({ users: agg.approxCountDistinct((user) => user) }),
    );
    await harness.send(0, { timestamp: 5 });
    await harness.send(distinct * 0.4, { timestamp: 15 });
    await harness.end();
    expect(Math.abs(harness.take<any>()[1].users / distinct - 1)).toBeLessThan(0.05);
  },
);

describe('async calls', () => {
  async function calling(method: 'orderedWait' | 'unorderedWait', options = {}) {
    const open = new Map<string, { resolve: (result: string) => void; signal: AbortSignal }>();
    const harness = await start(
      (input) =>
        input<string>()[method](
          (name, signal) => new Promise<string>((resolve) => open.set(name, { resolve, signal })),
          options,
        ),
      { awaitCalls: false },
    );
    const answer = async (name: string) => {
      open.get(name).resolve(name.toUpperCase());
      await harness.advanceClock(0);
      return harness.take().join('');
    };
    return { harness, open, answer };
  }

  test('ordered ones keep their order and their capacity', async () => {
    const { harness, open, answer } = await calling('orderedWait', { capacity: 2 });
    for (const name of 'abc') await harness.send(name);
    expect([...open.keys()]).toEqual(['a', 'b']);
    expect([await answer('b'), await answer('a'), await answer('c')]).toEqual(['', 'AB', 'C']);
  });

  test('unordered ones overtake each other, but not a watermark', async () => {
    const { harness, answer } = await calling('unorderedWait');
    for (const name of 'ab') await harness.send(name);
    await harness.sendWatermark(5);
    await harness.send('c');
    expect([
      await answer('c'),
      await answer('b'),
      harness.takeProgress(),
      await answer('a'),
      harness.takeProgress(),
    ]).toEqual(['', 'B', [], 'AC', [{ watermark: 5 }]]);
  });

  test('one that times out is aborted, and fails the job unless it has a result for that', async () => {
    const lenient = await calling('orderedWait', { timeout: '1s', onTimeout: (name) => `no ${name}` });
    await lenient.harness.send('a');
    await lenient.harness.advanceClock('1s');
    expect([lenient.open.get('a').signal.aborted, await lenient.answer('a')]).toEqual([true, 'no a']);

    const { harness } = await calling('orderedWait', { timeout: '1s' });
    await harness.send('a');
    await expect(harness.advanceClock('1s')).rejects.toThrow('A call took longer than 1s');
  });

  test('a checkpoint waits for those that are open', async () => {
    const { harness, open } = await calling('unorderedWait');
    await harness.send('a');
    setTimeout(() => open.get('a').resolve('A'), 20);
    await harness.restart();
    expect(harness.take()).toEqual(['A']);
  });
});

describe('bad records', () => {
  const refuse = (): never => {
    throw new Error('No good');
  };

  test('become dead letters, and change no aggregate and no watermark', async () => {
    const harness = await start((_input, env) =>
      env
        .from(sources.elements<any>([]), {
          timestamp: (record) => record.at,
          watermarks: watermarks.monotonous(),
        })
        .id('in')
        .flatMap(function* (record) {
          yield record;
          if (record.halfway) refuse();
        })
        .id('expand')
        .keyBy((record) => record.key)
        .window(windows.tumbling(10))
        .aggregate({ count: agg.count(), sum: agg.sum((record) => record.n) })
        .id('sums'),
    );
    const good = { key: 'a', at: 1, n: 1 };
    for (const change of [
      {},
      { at: 'soon' },
      { at: '2026-02-30T00:00:00Z' },
      { halfway: true },
      { key: null },
      { n: '2' },
      {},
    ])
      await harness.send({ ...good, ...change });
    await harness.end();
    expect(harness.take()).toMatchObject([{ count: 2, sum: 2 }]);
    expect(harness.takeDeadLetters().map(({ node, reason }) => `${node}: ${reason.split('. ')[0]}`)).toEqual([
      'in: The timestamp is "soon"',
      'in: The timestamp is "2026-02-30T00:00:00Z"',
      'expand: No good',
      'sums: The key is null',
      'sums: The aggregate "sum" needs a number, but got "2"',
    ]);
    await harness.restart({ parallelism: 2 });
    expect(harness.account('sums')).toMatchObject({ in: 4, counted: 2, rejected: 2 });
  });

  test('fail the job when it says so', async () => {
    const harness = await start((input) => input().map(refuse).id('strict'), {}, { onError: 'fail' });
    await expect(harness.send(1)).rejects.toThrow(
      'Step "strict" failed: A record was rejected, and onError is "fail". No good',
    );
  });

  test('a throw in stateful code is no cause for a restart when the job says to fail', async () => {
    const harness = await start((input) => input().keyBy(String).process(refuse), {}, { onError: 'fail' });
    expect(await harness.send(1).catch(isPermanent)).toBe(true);
  });

  test('a throw in stateful code stops the attempt, unless the step opts in to dead letters', async () => {
    await expect((await start((input) => input().keyBy(String).process(refuse))).send(1)).rejects.toThrow(
      'No good',
    );
    const harness = await start((input) =>
      input().keyBy(String).process(refuse).id('mine').onError('dead-letter'),
    );
    await harness.send(1);
    expect([harness.takeDeadLetters(), harness.keyCount()]).toEqual([
      [{ reason: 'No good', node: 'mine', value: 1 }],
      0,
    ]);
  });

  test('a promise from a filter is no "yes"', async () => {
    await expect(
      (await start((input) => input().filter(() => Promise.resolve(false)))).send(1),
    ).rejects.toThrow('orderedWait');
  });
});

test.each<[string, (env: Environment, timed: DataStream<number>) => unknown]>([
  [
    '"source-2" makes no watermarks',
    (env, timed) =>
      timed
        .union(env.from(sources.elements([1])))
        .windowAll(windows.tumbling(1))
        .reduce(Math.max),
  ],
  [
    'have no timestamp',
    (env) => env.from(sources.elements([1]), { watermarks: watermarks.monotonous() }).sortByEventTime(),
  ],
  [
    'emits its own timestamps and watermarks',
    (env) =>
      env.from(sources.custom({ emits: 'timestamps-and-watermarks', run() {} }), {
        watermarks: watermarks.monotonous(),
      }),
  ],
  ['global and has no trigger', (_env, timed) => timed.windowAll(windows.global()).reduce(Math.max)],
  [
    'Give the aggregate a merge function',
    (_env, timed) =>
      timed
        .windowAll(windows.session(1))
        .aggregate({ createAccumulator: () => 0, add: Math.max, getResult: Number }),
  ],
  [
    'cannot be called "timing"',
    (_env, timed) => timed.windowAll(windows.tumbling(1)).aggregate({ timing: agg.count() }),
  ],
  [
    'into 86400000 windows, and the limit is',
    (_env, timed) => timed.windowAll(windows.sliding('1d', 1)).aggregate({ n: agg.count() }),
  ],
  ['"10 seconds", which is not a duration', () => windows.tumbling('10 seconds' as never)],
  ['"Mars/Olympus" is no time zone', () => windows.calendar('day', 'Mars/Olympus')],
  ['Two steps have the id "x"', (_env, timed) => timed.map(String).id('x').print().id('x')],
  ['map cannot wait', (_env, timed) => timed.map(async (n) => n)],
])('a job is refused when it is built: %s', async (message, build) => {
  const job = defineJob(
    'refused',
    (env) =>
      void build(
        env,
        env.from(sources.elements([1]), { timestamp: Number, watermarks: watermarks.monotonous() }),
      ),
  );
  await expect(createHarness(job)).rejects.toThrow(message);
});
