import { setTimeout as sleep } from 'node:timers/promises';
import {
  aggregates as agg,
  defineJob,
  sinks,
  sources,
  watermarks,
  windows,
  type Environment,
  type JobOptions,
  type Sink,
} from 'tidemark';
import { expect, test } from 'vitest';
import { buildGraph } from '#core/api/job.js';
import { totalAccounts } from '#core/runtime/accounts.js';
import { LocalRun, type LocalRunOptions } from '#core/runtime/local-run.js';
import { MemoryBlobs } from '#core/testing/memory-blobs.js';
import { waitFor } from '../support/wait.js';

function run(
  build: (env: Environment) => unknown,
  job: JobOptions = {},
  options: Partial<LocalRunOptions> = {},
) {
  const deadLetters: any[] = [];
  const running = new LocalRun(
    () => buildGraph(defineJob('own', { checkpointInterval: 10, ...job }, (env) => void build(env))),
    {
      lateEvents: sinks.custom(() => {}),
      deadLetters: sinks.custom((letter) => deadLetters.push(letter)),
      onLog: () => {},
      ...options,
    },
  );
  return Object.assign(running, { deadLetters });
}

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

test('a source emits its own timestamps and watermarks, and is cancelled by a drain', async () => {
  const counts: number[] = [];
  let cancelled = false;
  const source = sources.custom<string>({
    emits: 'timestamps-and-watermarks',
    async run(context) {
      for (const time of [1, 12, 2]) await context.collectWithTimestamp('a', time);
      context.emitWatermark(9);
      await context.collectWithTimestamp('late', 3);
      await context.collectWithTimestamp('a day ahead', Date.now() + 86_400_000);
      await new Promise((resolve) => context.signal.addEventListener('abort', resolve));
      cancelled = true;
    },
  });
  const running = run((env) =>
    env
      .from(source)
      .windowAll(windows.tumbling(10))
      .aggregate({ n: agg.count() })
      .to(sinks.custom(({ n }) => counts.push(n))),
  );
  await waitFor('the first window', () => counts.length);
  running.drain();
  await running.done;
  expect([counts, cancelled]).toEqual([[2, 1], true]);
  expect(running.deadLetters).toMatchObject([
    { value: 'a day ahead', reason: expect.stringContaining('more than 1h ahead') },
  ]);
});

test.each([
  [true, 0],
  [false, 1],
])('a time far ahead is rejected unless a job wrote it (%s)', async (writtenByJob, rejected) => {
  const batches = [{ records: [Date.now() + 86_400_000], writtenByJob }, { records: [0] }];
  const source = {
    description: { connector: 'log' },
    bounded: false,
    discover: async () => [{ id: '0' }],
    open: () => ({ read: async () => batches.shift() ?? null, close() {} }),
  };
  const running = run((env) => env.from(source, { timestamp: (time) => time }).to(sinks.custom(() => {})));
  await running.done;
  expect(running.deadLetters).toHaveLength(rejected);
});

test('a generator may yield the same object again', async () => {
  const seen: number[] = [];
  function* reusing() {
    for (const record = { n: 0 }; record.n < 3; record.n++) yield record;
  }
  await run((env) => env.from(sources.iterable(reusing)).to(sinks.custom(({ n }) => seen.push(n)))).done;
  expect(seen).toEqual([0, 1, 2]);
});

test('a sink that does not answer stops its source, across a shuffle', async () => {
  let made = 0;
  function* endless() {
    for (;;) yield made++;
  }
  const running = run(
    (env) =>
      env
        .from(sources.iterable(endless, { bounded: false }))
        .keyBy((n) => n)
        .to(sinks.custom(() => new Promise(() => {}))),
    { parallelism: 2 },
  );
  await waitFor('backpressure', () => running.status()[0].nodes[0].backpressuredMs > 200);
  expect(made).toBeLessThan(100_000);
  await running.cancel();
});

test("a sink's calls keep their order, and one that fails can be a dead letter", async () => {
  const written: number[] = [];
  const sink = sinks.custom(async (n: number) => {
    await sleep(5 - n);
    if (n === 2) throw new Error('Refused');
    written.push(n);
  });
  const lenient = run((env) =>
    env
      .from(sources.elements(upTo(5)))
      .to(sink)
      .id('out')
      .onError('dead-letter'),
  );
  await lenient.done;
  expect([written, lenient.deadLetters]).toEqual([
    [0, 1, 3, 4],
    [{ reason: 'Refused', node: 'out', value: 2 }],
  ]);
  expect(totalAccounts(lenient.status()).get('out')).toMatchObject({ in: 5, passed: 4, rejected: 1 });
  await expect(
    run((env) =>
      env
        .from(sources.elements(upTo(5)))
        .to(sink)
        .id('out'),
    ).done,
  ).rejects.toThrow('Step "out" failed: Refused');
});

test.each(['iterable', 'async iterable', 'custom'])(
  'a two-phase sink gets each record of an %s source once, through crashes and rescales',
  async (kind) => {
    const COUNT = 3000;
    const table = new Map<string, number[]>();
    const sink: Sink<number> = {
      description: { connector: 'table' },
      open({ attempt, subtask }) {
        const rows: number[] = [];
        return {
          write: (n) => void rows.push(n),
          prepareCommit: async (checkpoint) => ({
            id: `${attempt}-${checkpoint}-${subtask}`,
            rows: rows.splice(0),
          }),
          commit: async ({ id, rows }: any) => void table.set(id, rows),
        };
      },
    };
    async function* slowly(from = 0) {
      for (let n = from; n < COUNT; n++) yield n % 500 === 0 ? await sleep(15, n) : n;
    }
    const source = {
      iterable: sources.iterable(() => upTo(COUNT)),
      'async iterable': sources.iterable(() => slowly()),
      custom: sources.custom<number, number>({
        async run(context) {
          for await (const n of slowly(context.position)) await context.collect(n, n + 1);
        },
      }),
    }[kind];

    const blobs = new MemoryBlobs();
    let snapshots;
    for (let attempt = 1; attempt <= 4; attempt++) {
      const running = run(
        (env) =>
          env
            .from(source)
            .keyBy((n) => n)
            .reduce(Math.max)
            .to(sink),
        { parallelism: 1 + (attempt % 3) },
        {
          attempt,
          blobs,
          restore: snapshots && { snapshots },
          // The crash comes when the checkpoint is complete, and its output is not yet committed.
          onCheckpoint(taken) {
            snapshots = taken;
            if (attempt < 4) throw new Error('Crash');
          },
        },
      );
      await (attempt < 4 ? expect(running.done).rejects.toThrow('Crash') : running.done);
    }
    expect(
      [...table.values()]
        .flat()
        .sort((a, b) => a - b)
        .join(),
    ).toBe(upTo(COUNT).join());
  },
);

test('input that ends with no usable record fails the job', async () => {
  const running = run((env) =>
    env
      .from(sources.elements(['x', 'y']), { timestamp: (text) => text, watermarks: watermarks.monotonous() })
      .id('in')
      .print(),
  );
  await expect(running.done).rejects.toThrow(
    'No record was usable: "in" rejected all 2. The timestamp is "y".',
  );
});

test('a checkpoint of a newer format is refused', async () => {
  const snapshots = [
    { format: 2, checkpoint: 1, subtask: 0, parallelism: 1, finished: false, writtenBytes: 0, nodes: [] },
  ];
  await expect(
    run((env) => env.from(sources.elements([])), {}, { restore: { snapshots } }).done,
  ).rejects.toThrow('has format 2');
});
