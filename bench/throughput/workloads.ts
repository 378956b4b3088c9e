export const WORKLOADS = ['tumbling', 'sliding', 'session', 'many-keys', 'process', 'json'] as const;
export type Workload = (typeof WORKLOADS)[number];

export interface Event {
  key: string;
  time: number;
  value: number;
}

/** The sums over all results, which every engine must agree on. */
export interface Tally {
  rows: number;
  count: number;
  sum: number;
}

export interface Trial {
  readonly workload: Workload;
  readonly events: number;
  readonly parallelism: number;
}

/** The line of JSON that each engine prints. */
export interface Measurement extends Trial, Tally {
  readonly engine: string;
  readonly eventsPerSecond: number;
  readonly peakMib: number;
}

const EPOCH = 1_767_225_600_000;

export function keysOf(workload: Workload): string[] {
  const count = workload === 'many-keys' ? 1_000_000 : workload === 'session' ? 100_000 : 10_000;
  return Array.from({ length: count }, (_, index) => `key-${index}`);
}

/** The same as the peers' `Workload.eventAt`: 100,000 events a second of event time, each up to 998 ms out of order. */
export function eventAt(index: number, keys: readonly string[]): Event {
  let hash = Math.imul(index ^ (index >>> 16), 0x45d9f3b);
  hash = Math.imul(hash ^ (hash >>> 16), 0x45d9f3b);
  hash = (hash ^ (hash >>> 16)) >>> 1;
  const time = EPOCH + 2 * (Math.floor(index / 200) - ((hash >>> 20) % 500));
  return { key: keys[hash % keys.length]!, time, value: (hash >>> 8) % 100 };
}
