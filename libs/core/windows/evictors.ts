import { toMillis, type Duration } from '../time/duration.js';
import { requireCount } from './triggers.js';
import type { Evictor, TimestampedValue } from './window.js';

export interface EvictorOptions {
  /** Evicts after the window's function has run, instead of before. */
  readonly after?: boolean;
}

type Keep<T> = (elements: readonly TimestampedValue<T>[]) => readonly TimestampedValue<T>[];

function evictor<T>(keep: Keep<T>, options: EvictorOptions | undefined): Evictor<T> {
  return options?.after ? { evictAfter: keep } : { evictBefore: keep };
}

export const evictors = {
  /** Keeps the last `count` events to arrive. */
  count<T = unknown>(count: number, options?: EvictorOptions): Evictor<T> {
    requireCount(count, 'The number of events to keep');
    return evictor((elements) => elements.slice(-count), options);
  },

  /** Keeps the events that are less than `keep` before the window's latest. */
  time<T = unknown>(keep: Duration, options?: EvictorOptions): Evictor<T> {
    const keepMs = toMillis(keep, 'The time to keep');
    return evictor((elements) => {
      const cutoff =
        elements.reduce((latest, { timestamp }) => Math.max(latest, timestamp), -Infinity) - keepMs;
      return elements.filter(({ timestamp }) => !(timestamp <= cutoff));
    }, options);
  },

  /** Keeps the events that are nearer than `threshold` to the last to arrive. */
  delta<T>(
    threshold: number,
    distance: (element: T, last: T) => number,
    options?: EvictorOptions,
  ): Evictor<T> {
    return evictor(
      (elements) => elements.filter(({ value }) => !(distance(value, elements.at(-1)!.value) >= threshold)),
      options,
    );
  },
};
