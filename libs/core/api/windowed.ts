import type { Aggregate, AggregateFunction, ResultOf } from '../aggregates/aggregate.js';
import type { TimeDomain } from '../state/descriptors.js';
import type { Duration } from '../time/duration.js';
import type { Evictor, TimeWindow, Timing, Trigger } from '../windows/window.js';
import type { Collector, ProcessWindowFunction } from './functions.js';
import type { WithLate } from './streams.js';

export type AggregateResults<A> = { -readonly [Name in keyof A]: ResultOf<A[Name]> };

/** Times are ISO 8601 in UTC. */
export interface RowTimes {
  windowStart: string;
  windowEnd: string;
  timing: Timing;
  /** The sessions that had fired before they merged into this one. */
  replaces?: { windowStart: string; windowEnd: string }[];
}

/** A row of a global or count window has no times. */
export type WindowRow<K, A, Timed extends boolean = boolean> = ([K] extends [undefined]
  ? unknown
  : { key: K }) &
  ([Timed] extends [false] ? unknown : RowTimes) &
  AggregateResults<A>;

export interface WindowSettings<T> {
  /** Replaces the assigner's default trigger. */
  trigger(trigger: Trigger<T>): this;
  /** Keeps the events themselves, so that some can be removed at each firing. */
  evictor(evictor: Evictor<T>): this;
  /** Keeps a window this long after the watermark passes its end, and fires it again for each event that comes. */
  allowedLateness(lateness: Duration): this;
  /** Also fires before the window's end: every so often in the window's own time, or on the clock after a change. */
  earlyResults(every: Duration, options?: { readonly time?: TimeDomain }): this;
  /** Counts late events, but keeps them nowhere. */
  discardLate(): this;
}

export interface WindowedStream<T, K, Timed extends boolean = boolean> extends WindowSettings<T> {
  /** One row for each firing, with the key, the window and each aggregate under its name. */
  aggregate<A extends Record<string, Aggregate<T, unknown>>>(
    aggregates: A,
  ): WithLate<WindowRow<K, A, Timed>, T>;
  aggregate<A extends Record<string, Aggregate<T, unknown>>, R>(
    aggregates: A,
    process: ProcessWindowFunction<AggregateResults<A>, K, R>,
  ): WithLate<R, T>;
  /** The bare result of each firing. */
  aggregate<A, V>(aggregate: AggregateFunction<T, A, V>): WithLate<V, T>;
  aggregate<A, V, R>(
    aggregate: AggregateFunction<T, A, V>,
    process: ProcessWindowFunction<V, K, R>,
  ): WithLate<R, T>;
  reduce(reduce: (soFar: T, value: T) => T): WithLate<T, T>;
  reduce<R>(reduce: (soFar: T, value: T) => T, process: ProcessWindowFunction<T, K, R>): WithLate<R, T>;
  /** Keeps all events, and gives them to the function at each firing. */
  process<R>(process: ProcessWindowFunction<T[], K, R>): WithLate<R, T>;
  /** `process`, with the window in place of a context. */
  apply<R>(apply: (key: K, window: TimeWindow, elements: T[], out: Collector<R>) => void): WithLate<R, T>;
}

export interface JoinedWindow<A, B> extends WindowSettings<A | B> {
  apply<R>(join: (left: A, right: B, window: TimeWindow) => R): WithLate<R, A | B>;
}

export interface CoGroupedWindow<A, B, K> extends WindowSettings<A | B> {
  apply<R>(
    coGroup: (left: A[], right: B[], context: { key: K; window: TimeWindow }, out: Collector<R>) => void,
  ): WithLate<R, A | B>;
}
