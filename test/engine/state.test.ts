import {
  defineJob,
  outputTag,
  sources,
  state,
  watermarks,
  windows,
  type KeyedProcessFunction,
} from 'tidemark';
import { checkRecovery, createHarness } from 'tidemark/testing';
import { describe, expect, test } from 'vitest';

function keyedJob(process: KeyedProcessFunction<any, any, unknown>, keyOf: (record: any) => any = () => 'a') {
  return defineJob('keyed', (env) => {
    env
      .from(sources.custom<any>({ emits: 'timestamps-and-watermarks', run() {} }))
      .keyBy(keyOf)
      .process(process)
      .id('mine')
      .print();
  });
}

test('every kind of state comes back the same from a checkpoint', async () => {
  const [value, list, map] = [state.value('value'), state.list('list'), state.map('map')];
  const longest = state.aggregating('longest', {
    createAccumulator: () => 0,
    add: (text: string, most) => Math.max(most, text.length),
    getResult: String,
  });
  const rich = { at: new Date(5), by: new Map([[1n, new Set(['x'])]]), bytes: new Uint8Array([1]) };
  const harness = await createHarness(
    keyedJob({
      processElement(record, { getState }, out) {
        out.collect([
          getState(value).value(),
          getState(list).get(),
          getState(map).entries(),
          getState(longest).get(),
        ]);
        getState(value).update(record);
        getState(list).add(record);
        getState(map).put('__proto__', record);
        getState(longest).add('four');
      },
    }),
  );
  await harness.send(rich);
  await harness.restart({ parallelism: 3 });
  await harness.send(0);
  expect(harness.take()).toEqual([
    [undefined, [], [], undefined],
    [rich, [rich], [['__proto__', rich]], '4'],
  ]);
});

test('keys that only look alike stay apart', async () => {
  const seen = state.reducing<number>('seen', (a, b) => a + b);
  const keys = [1, '1', true, 'true', '__proto__', 'constructor', '', [], ['a', 'b'], ['a,b'], [1], ['1'], 0];
  const job = keyedJob(
    {
      processElement: (_record, context, out) => (
        context.getState(seen).add(1),
        out.collect([context.key, context.getState(seen).get()])
      ),
    },
    (key) => key,
  );
  const harness = await createHarness(job, { parallelism: 2 });
  for (const round of [1, 2]) {
    for (const key of keys) await harness.send(key === 0 && round === 2 ? -0 : key);
    expect(harness.take()).toEqual(keys.map((key) => [key, round]));
    await harness.restart({ parallelism: 3 });
  }
});

describe('what code changes later', () => {
  test('is not changed in state', async () => {
    const kept = state.value<{ list: number[] }>('kept');
    const harness = await createHarness(
      keyedJob({
        processElement(record, context, out) {
          if (!context.getState(kept).value()) context.getState(kept).update(record);
          record.list.push(-1);
          context.getState(kept).value().list.push(-2);
          out.collect(context.getState(kept).value());
        },
      }),
    );
    for (const first of [1, 2]) await harness.send({ list: [first] });
    expect(harness.take()).toEqual([{ list: [1] }, { list: [1] }]);
  });

  test('is not changed in another branch or a side output', async () => {
    const side = outputTag<{ n: number }>('side');
    const spoil = (record: { n: number }) => ((record.n += 100), record);
    const job = defineJob('branches', (env) => {
      const records = env.from(sources.elements<{ n: number }>([]));
      records.map(spoil).print();
      records.print();
      const both = records.process<{ n: number }>(
        (record, context, out) => (out.collect(record), context.output(side, record), out.collect(record)),
      );
      both.map(spoil).print();
      both.getSideOutput(side).map(spoil).print();
    });
    const harness = await createHarness(job);
    await harness.send({ n: 1 });
    expect(
      harness
        .take<any>()
        .map(({ n }) => n)
        .sort(),
    ).toEqual([1, 101, 101, 101, 101]);
  });

  test('is not changed in an overlapping window, nor in one that fires again', async () => {
    const job = defineJob('overlap', (env) => {
      env
        .from(sources.elements<{ at: number; n: number }>([]), {
          timestamp: ({ at }) => at,
          watermarks: watermarks.monotonous(),
        })
        .keyBy(() => 'a')
        .window(windows.sliding(10, 5))
        .allowedLateness(100)
        .reduce((soFar, { n }) => ((soFar.n += n), soFar))
        .map((result) => (result.n *= -1))
        .print();
    });
    const harness = await createHarness(job);
    for (const at of [6, 7, 50, 8]) await harness.send({ at, n: 1 });
    expect(harness.take()).toEqual([-2, -2, -3, -3]);
  });
});

test('what cannot be stored is an error that names the step', async () => {
  class Basket {}
  const harness = await createHarness(
    keyedJob({
      processElement: (_record, context) => context.getState(state.value('basket')).update(new Basket()),
    }),
  );
  await expect(harness.send(1)).rejects.toThrow(/Step "mine" failed: .* an instance of Basket/);
});

test.each(['processing', 'event'] as const)(
  'state expires part by part in %s time, and frees its key',
  async (time) => {
    const options = { ttl: 10, time };
    const [value, list, map] = [
      state.value('value', options),
      state.list('list', options),
      state.map<string, 1>('map', options),
    ];
    const harness = await createHarness(
      keyedJob({
        processElement(name, { getState }, out) {
          if (name === 'read')
            return out.collect([
              getState(value).value(),
              getState(list).get().join(''),
              getState(map).keys().join(''),
            ]);
          getState(value).update(name);
          getState(list).add(name);
          getState(map).put(name, 1);
        },
      }),
    );
    let now = 0;
    for (const [at, name] of [
      [1, 'a'],
      [2, 'b'],
      [6, 'a'],
      [10, 'read'],
      [11, 'read'],
      [12, 'read'],
      [16, undefined],
    ] as const) {
      await (time === 'event' ? harness.sendWatermark(at) : harness.advanceClock(at - now));
      now = at;
      if (name) await harness.send(name, { timestamp: at });
      await harness.restart();
    }
    expect(harness.take()).toEqual([
      ['a', 'aba', 'ab'],
      ['a', 'ba', 'ab'],
      ['a', 'a', 'a'],
    ]);
    expect(harness.keyCount()).toBe(0);
  },
);

test('a timer sees the state that lived at its own time, however far the watermark leaps', async () => {
  const kept = state.value('kept', { ttl: 10, time: 'event' });
  const harness = await createHarness(
    keyedJob({
      processElement(record, context) {
        context.getState(kept).update(record);
        for (const time of [10, 11]) context.timerService().registerEventTimeTimer(time);
      },
      onTimer: (time, context, out) => out.collect([time, context.getState(kept).value()]),
    }),
  );
  await harness.send('a', { timestamp: 1 });
  await harness.sendWatermark(1000);
  expect(harness.take()).toEqual([
    [10, 'a'],
    [11, undefined],
  ]);
});

test('a tuple that is put again shares nothing with its copies, and goes when it is removed', async () => {
  const tuples = state.map<number, unknown[]>('tuples');
  const harness = await createHarness(
    keyedJob({
      processElement(_record, context, out) {
        const map = context.getState(tuples);
        map.put(0, []);
        map.put(1, [1, 'a']);
        const [first, second, nested] = [map.get(1), [2, 'b'], [3, ['c']]];
        map.put(1, second);
        second[0] = 9;
        out.collect([first, map.get(1), map.entries()[1]]);
        map.put(1, nested);
        nested[1][0] = 'd';
        out.collect(map.get(1));
        map.remove(1);
        out.collect([map.get(1), map.keys()]);
      },
    }),
  );
  await harness.send(1);
  expect(harness.take()).toEqual([
    [
      [1, 'a'],
      [2, 'b'],
      [1, [2, 'b']],
    ],
    [3, ['c']],
    [undefined, [0]],
  ]);
});

test('an upgrade can give a ttl to state that had none', async () => {
  const remembering = (ttl?: number) =>
    keyedJob({
      processElement: (record, context) => context.getState(state.list('seen', { ttl })).add(record),
    });
  const harness = await createHarness(remembering());
  await harness.send(1);
  await harness.restart({ job: remembering(10) });
  await harness.send(2);
  await harness.advanceClock(10);
  expect(harness.keyCount()).toBe(0);
});

test('a timer that always sets another is an error at the end of input, not an endless loop', async () => {
  const harness = await createHarness(
    keyedJob({
      processElement: (_record, context) => context.timerService().registerEventTimeTimer(0),
      onTimer: (time, context) => context.timerService().registerEventTimeTimer(time + 1000),
    }),
  );
  await harness.send(1);
  await expect(harness.end()).rejects.toThrow('the job would never finish');
});

describe('checkRecovery', () => {
  const input = Array.from({ length: 30 }, (_, index) => index % 4);

  test('finds no difference in a job that keeps all in state', async () => {
    const job = defineJob(
      'sums',
      (env) =>
        void env
          .from(sources.elements(input))
          .keyBy((n) => n)
          .reduce((a, b) => a + b)
          .print(),
    );
    const report = await checkRecovery(job);
    expect(report).toMatchObject({ outputs: 30, differences: [] });
    expect(report.crashes).toBeGreaterThan(20);
  });

  test('reports a job that counts in a variable, with a seed that repeats it', async () => {
    const job = defineJob('careless', (env) => {
      let seen = 0;
      env
        .from(sources.topic('numbers'))
        .map(() => ++seen)
        .print()
        .id('out');
    });
    const [first] = (await checkRecovery(job, { input })).differences;
    expect(first).toMatchObject({ output: 'out', missing: expect.arrayContaining([30]) });
    expect((await checkRecovery(job, { input, seed: first.seed, runs: 1 })).differences).toEqual([first]);
  });

  test('replays the clock too', async () => {
    const job = keyedJob(
      {
        processElement: (_record, context) =>
          context.timerService().registerProcessingTimeTimer(context.currentProcessingTime() + 25),
        onTimer: (time, context, out) => out.collect([context.key, time]),
      },
      (n) => n,
    );
    const report = await checkRecovery(job, {
      async input(inputs) {
        for (const record of input) {
          await inputs.send(record);
          await inputs.advanceClock(10);
        }
      },
    });
    expect(report).toMatchObject({ outputs: 28, differences: [] });
  });
});
