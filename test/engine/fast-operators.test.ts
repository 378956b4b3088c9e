import {
  aggregates as agg,
  defineJob,
  sources,
  triggers,
  watermarks,
  windows,
  type AggregateFunction,
  type JobDefinition,
} from 'tidemark';
import { expect, test } from 'vitest';
import { toJsonText } from '#core/encoding/json-text.js';
import { totalAccounts } from '#core/runtime/accounts.js';
import { Rig } from '#core/testing/rig.js';
import { seededRandom, type SeededRandom } from '#core/testing/seeded-random.js';
import { countingJob } from '../support/counting-job.js';

type Event = { key: string | number; at: number; value: number | null };

const valueOf = (event: Event) => event.value;

/** Its `merge` returns and changes its arguments, as users' do. */
const allValues: AggregateFunction<Event, Event[], string> = {
  createAccumulator: () => [],
  add: (event, seen) => (seen.push(event), seen),
  merge: (a, b) => (b.push(...a), b),
  getResult: (seen) => seen.map(valueOf).sort().join(),
};

const AGGREGATES = {
  ...{
    count: agg.count(),
    known: agg.count(valueOf),
    sum: agg.sum(valueOf),
    min: agg.min(valueOf),
    max: agg.max(valueOf),
    avg: agg.avg(valueOf),
  },
  ...{
    first: agg.first(valueOf),
    last: agg.last(valueOf),
    minBy: agg.minBy(valueOf),
    maxBy: agg.maxBy(valueOf),
    top: agg.topN(3, valueOf),
  },
  ...{
    distinct: agg.countDistinct(valueOf),
    about: agg.approxCountDistinct(valueOf),
    median: agg.percentile(valueOf, 50),
    allValues,
  },
};

function anyJob({ int, pick, chance }: SeededRandom, delay: number, trigger = false): JobDefinition {
  const [size, slide] = [int(1, 30), int(1, 15)];
  const window = pick([
    windows.tumbling(size, { offset: int(1 - size, size - 1) }),
    windows.sliding(size, slide, { offset: int(1 - slide, slide - 1) }),
    windows.sliding(size, slide),
    windows.session(slide),
    windows.session((event: Event) => 1 + (Math.abs(event.at) % slide)),
  ]);
  const lateness = chance(0.5) && !window.merging ? int(1, 25) : 0;
  const chosen = Object.fromEntries(Object.entries(AGGREGATES).filter(() => chance(0.4)));
  return defineJob('any', (env) => {
    const windowed = env
      .from(sources.elements<Event>([]), {
        timestamp: (event) => event.at,
        watermarks: watermarks.boundedOutOfOrderness(delay),
      })
      .id('in')
      .keyBy((event) => event.key)
      .window(window)
      .allowedLateness(lateness);
    if (trigger) windowed.trigger(triggers.continuousEventTime(slide));
    windowed.aggregate(chosen).id('window').print();
  });
}

function anyBatches({ int, pick, chance }: SeededRandom, disorder: number): Event[][] {
  let now = pick([-200, 0, 1767225600000]);
  const event = () => ({
    key: pick(['a', 'b', 1, '1', '__proto__']),
    at: (now += chance(0.02) ? 60 : int(0, 1)) - (chance(0.4) ? int(0, disorder) : 0),
    value: chance(0.1) ? null : chance(0.02) ? ('seven' as never) : int(-20, 20) / 10,
  });
  return Array.from({ length: 12 }, () => Array.from({ length: int(1, 40) }, event));
}

/** With `faults`, the job is rescaled now and then. */
async function run(job: JobDefinition, batches: Event[][], fastOperators: boolean, faults?: SeededRandom) {
  const rig = new Rig(job, { fastOperators, parallelism: faults?.int(1, 20) });
  await rig.start();
  for (const records of [...batches, null]) {
    rig.inputs.get('in')[0].append(records && { records });
    await rig.settle();
    if (!faults?.chance(0.3)) continue;
    await rig.checkpoint();
    await rig.start(faults.chance(0.5) ? { parallelism: faults.int(1, 4) } : {});
  }
  const status = rig.slots.status();
  return {
    operator: rig.slots.graph.plan.nodes[1].window.operator,
    output: rig.emitted.map((emitted) => toJsonText(emitted)).sort(),
    account: totalAccounts(status).get('window'),
    left: status.filter(({ nodes }) => nodes[1].keys > 0 || nodes[1].nextTimer !== undefined).length,
  };
}

test('the fast operators, combining and rescaling give what the general operator does, and leave nothing behind', async () => {
  const operators = new Set();
  for (let seed = 1; seed <= 150; seed++) {
    const random = seededRandom(seed);
    // A long delay with great disorder keeps many slices of a key open, which makes it use an index.
    const [delay, disorder] = seed % 10 === 0 ? [2000, 1500] : [random.int(0, 10), 40];
    const [job, batches] = [anyJob(random, delay), anyBatches(random, disorder)];
    const [general, fast] = [await run(job, batches, false), await run(job, batches, true, random)];
    operators.add(fast.operator);
    expect({ ...fast, operator: 'general' }, `seed ${seed}`).toEqual(general);
    expect([general.left, general.account.in], `seed ${seed}`).toEqual([0, batches.flat().length]);
  }
  expect(operators).toEqual(new Set(['sliced', 'session']));
});

test("a trigger's state and timers go with their window", async () => {
  for (let seed = 1; seed <= 30; seed++) {
    const random = seededRandom(seed);
    const [job, batches] = [anyJob(random, 3, true), anyBatches(random, 40)];
    const [plain, rescaled] = [await run(job, batches, true), await run(job, batches, true, random)];
    expect(rescaled, `seed ${seed}`).toEqual(plain);
    expect(plain.left).toBe(0);
  }
});

test('combining gives way when keys do not repeat, and loses nothing', async () => {
  const job = defineJob('many', (env) => {
    env
      .from(sources.elements<number>([]), { timestamp: () => 1, watermarks: watermarks.monotonous() })
      .id('in')
      .keyBy((key) => key)
      .window(windows.tumbling(10))
      .aggregate({ count: agg.count() })
      .id('window')
      .filter(({ count }) => count !== 2)
      .print();
  });
  const keys = Array.from({ length: 50_000 }, (_, key) => key);
  const { output, account } = await run(job, [[0], [...keys, ...keys]] as never, true);
  expect([output.length, account.counted, account.out]).toEqual([1, 100_001, 50_000]);
});

test('a sender that comes back from idleness combines nothing for a window that has fired', async () => {
  const job = defineJob('behind', { parallelism: 2 }, (env) => {
    env
      .from(sources.elements<number>([]), { timestamp: (time) => time, watermarks: watermarks.monotonous() })
      .id('in')
      .keyBy(() => 'a')
      .window(windows.tumbling(10))
      .aggregate({ count: agg.count() })
      .print();
  });
  const rig = new Rig(job, { partitions: { in: 2 } });
  await rig.start();
  const steps = [
    [1, { records: [1] }],
    [1, { records: [2], idle: true }],
    [0, { records: [50] }],
    [1, { records: [3] }],
    [1, { records: [4] }],
  ] as const;
  for (const [partition, batch] of steps) {
    rig.inputs.get('in')[partition].append(batch);
    await rig.settle();
  }
  expect(
    rig.emitted.map(({ from, value }: any) => (from === '.late' ? `late ${value}` : value.count)),
  ).toEqual([2, 'late 3', 'late 4']);
});

test.each([
  ['sliced', windows.tumbling(10)],
  ['session', windows.session(5)],
  ['general', windows.calendar('hour')],
])(
  'windows of the %s operator that fire while a snapshot is being written are in that snapshot',
  async (_operator, window) => {
    const rig = new Rig(countingJob({ window }), {});
    await rig.start();
    const [input] = rig.inputs.get('in');
    input.append({ records: Array.from({ length: 30_000 }, (_, key) => ({ key: `k${key}`, at: 1 })) });
    await rig.settle();
    const taken = rig.checkpoint();
    input.append({ records: [{ key: 'z', at: 1e9 }] });
    await taken;
    // The checkpoint is from before the last event, so the restored job fires them all again.
    await rig.start();
    expect(rig.emitted).toHaveLength(60_000);
  },
);
