import { aggregates } from '#core/aggregates/built-in.js';
import type { AggregateFunction } from '#core/aggregates/aggregate.js';
import { buildGraph, defineJob } from '#core/api/job.js';
import type { JobGraph } from '#core/api/job.js';
import type { Sink } from '#core/connector/sink.js';
import type { Source } from '#core/connector/source.js';
import type { SeededRandom } from '#core/testing/seeded-random.js';
import { watermarks } from '#core/time/watermarks.js';
import { windows } from '#core/windows/assigners.js';

export interface Event {
  readonly id: number;
  readonly key: string;
  readonly time: number;
}

/** An event, and when it is appended to its partition, in milliseconds from the start of the run. */
export interface Arrival {
  readonly event: Event;
  readonly at: number;
}

export interface Workload {
  readonly partitions: readonly (readonly Arrival[])[];
  /** A job that is not bounded ends by being drained. */
  readonly bounded: boolean;
  /** `racing` has events behind their own partition's watermark, which are counted or late as timing has it. */
  readonly shape: 'tumbling' | 'sliding' | 'session' | 'general' | 'racing';
  readonly checkpointIntervalMs: number;
}

export interface Connectors {
  readonly source: Source<Event>;
  /** Commits with the checkpoint, as a topic does. */
  readonly topic: Sink<unknown>;
  /** Commits in a second phase, as a sink outside Tidemark does. */
  readonly outside: Sink<unknown>;
}

/** Every event has been appended by then. */
export const INPUT_MS = 12_000;
const DELAY_MS = 300;

export function makeWorkload(random: SeededRandom): Workload {
  const shape = random.pick(['tumbling', 'sliding', 'session', 'general', 'racing'] as const);
  const count = shape === 'racing' ? random.int(2, 4) : random.int(1, 4);
  // With one partition, which events are late depends on the data alone.
  const disorderMs = shape === 'racing' || count === 1 ? 5 * DELAY_MS : DELAY_MS;
  const keys = random.int(1, 12);
  const partitions = Array.from({ length: count }, (): Arrival[] => []);
  const times = Array.from({ length: random.int(20, 100) }, () => random.int(0, INPUT_MS / 200) * 200);
  for (const [id, at] of times.sort((a, b) => a - b).entries()) {
    const event = { id, key: `k${random.int(1, keys)}`, time: at - random.int(0, disorderMs) };
    random.pick(partitions).push({ event, at });
  }
  return {
    partitions,
    shape,
    bounded: random.chance(0.3),
    checkpointIntervalMs: random.pick([100, 400, 1000]),
  };
}

const listIds: AggregateFunction<Event, number[], number[]> = {
  createAccumulator: () => [],
  add: ({ id }, ids) => [...ids, id],
  getResult: (ids) => [...ids].sort((a, b) => a - b),
};

/** Each version gives the same output, but every third fails as it starts and has to be rolled back. */
export function isBroken(version: number): boolean {
  return version % 3 === 0;
}

export function buildWorkload(
  workload: Workload,
  connectors: Connectors,
  version: number,
  parallelism: number,
): JobGraph {
  const options = {
    parallelism,
    checkpointInterval: workload.checkpointIntervalMs,
    checkpointTimeout: 15_000,
  };
  const job = defineJob('simulated', options, (env) => {
    const source = env
      .from(connectors.source, {
        timestamp: ({ time }) => time,
        watermarks: watermarks.boundedOutOfOrderness(DELAY_MS),
        maxAhead: false,
      })
      .id('in');
    const keyed = (version % 2 === 0 ? source.filter(() => true).id('all') : source).keyBy(({ key }) => key);
    const totals = { events: aggregates.count(), ids: aggregates.sum(({ id }: Event) => id ** 2) };
    const aggregated = {
      tumbling: () => keyed.window(windows.tumbling(1000)).aggregate(totals),
      sliding: () => keyed.window(windows.sliding(1500, 500)).aggregate(totals),
      session: () => keyed.window(windows.session(400)).aggregate(totals),
      general: () => keyed.window(windows.tumbling(1000)).aggregate(listIds),
      racing: () =>
        keyed.window(windows.tumbling(1000)).aggregate({ ...listIds, merge: (a, b) => [...a, ...b] }),
    }[workload.shape]();
    const results = aggregated.id('windows');
    results.to(connectors.topic).id('topic');
    results.to(connectors.outside).id('outside');
    if (isBroken(version)) results.to(BROKEN_SINK).id('broken');
  });
  return buildGraph(job);
}

const BROKEN_SINK: Sink<unknown> = {
  description: { connector: 'broken' },
  open: () => Promise.reject(new Error('This version cannot start.')),
};
