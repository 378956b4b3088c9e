import type { Sink } from '../connector/sink.js';
import type { Key } from '../state/keys.js';
import type { Duration } from '../time/duration.js';
import type { TimestampAssigner, TimestampFormat } from '../time/timestamps.js';
import type { WatermarkStrategy } from '../time/watermarks.js';
import type { WindowAssigner } from '../windows/window.js';
import type {
  AsyncFunction,
  AsyncOptions,
  CoProcessFunction,
  KeyedCoProcessFunction,
  KeyedProcessFunction,
  OutputTag,
  ProcessFunction,
  ProcessJoinFunction,
} from './functions.js';
import type { CoGroupedWindow, JoinedWindow, WindowedStream } from './windowed.js';

export interface TimeOptions<T> {
  /** Gives each record its event time. Without it, a record keeps the one that it has. */
  readonly timestamp?: TimestampAssigner<T> | TimestampFormat<T>;
  readonly watermarks?: WatermarkStrategy<T>;
}

export interface Step {
  /** Names the step. Its state follows this id through an upgrade. By default steps are numbered by type: `window-1`. */
  id(id: string): this;
  /**
   * With `dead-letter`, a record whose processing throws is set aside even though the step may have had effects.
   * With `fail`, no record of this step is.
   */
  onError(handling: 'dead-letter' | 'fail'): this;
}

export interface DataStream<T> {
  map<R>(transform: (value: T) => R): OutputStream<R>;
  flatMap<R>(expand: (value: T) => Iterable<R>): OutputStream<R>;
  filter<S extends T>(keep: (value: T) => value is S): OutputStream<S>;
  filter(keep: (value: T) => unknown): OutputStream<T>;
  /** Any number of records for each one, and side outputs. For state and timers, use `keyBy` first. */
  process<R>(process: ProcessFunction<T, R>): OutputStream<R>;
  /** Calls out for each record, many at a time, and keeps their order. */
  orderedWait<R>(call: AsyncFunction<T, R>, options?: AsyncOptions<T, R>): OutputStream<R>;
  /** Passes each result on as it comes, but never across a watermark. */
  unorderedWait<R>(call: AsyncFunction<T, R>, options?: AsyncOptions<T, R>): OutputStream<R>;
  /** Replaces the stream's timestamps and watermarks. Prefer the source's options, which work for each partition. */
  assignTimestampsAndWatermarks(
    options: TimeOptions<T> & { readonly watermarks: WatermarkStrategy<T> },
  ): OutputStream<T>;

  /** Brings the records of each key to one subtask. */
  keyBy<K extends Key>(keyOf: (value: T) => K): KeyedStream<T, K>;
  /** Deals the records out to all subtasks in turn. */
  rebalance(): DataStream<T>;
  union<Others extends readonly unknown[]>(
    ...others: { [I in keyof Others]: DataStream<Others[I]> }
  ): DataStream<T | Others[number]>;
  /** Pairs two streams of different types for one function with two inputs. */
  connect<B>(other: DataStream<B>): ConnectedStreams<T, B>;
  /** Each pair of records with the same key in the same window. */
  join<B>(other: DataStream<B>): KeyedByBoth<T, B, 'join'>;
  /** The records of both streams with the same key in the same window, also where one has none. */
  coGroup<B>(other: DataStream<B>): KeyedByBoth<T, B, 'coGroup'>;

  /** Windows over the whole stream, on one subtask. */
  windowAll<Timed extends boolean = boolean>(
    assigner: WindowAssigner<T, Timed>,
  ): WindowedStream<T, undefined, Timed>;
  /** Holds each record until the watermark reaches it. A keyed stream is sorted for each key, and any other as a whole. */
  sortByEventTime(): WithLate<T, T>;

  to(sink: Sink<T>): Step;
  /** Prints each record as JSON, after the label if there is one. */
  print(label?: string): Step;
}

/** The results of a step. */
export interface OutputStream<T> extends DataStream<T>, Step {
  getSideOutput<S>(tag: OutputTag<S>): DataStream<S>;
}

export interface WithLate<R, T> extends OutputStream<R> {
  /** The events that came too late, as they came. If nothing reads them, they go to the job's late topic. */
  late(): DataStream<T>;
}

export interface KeyedStream<T, K> extends Omit<DataStream<T>, 'process'> {
  window<Timed extends boolean = boolean>(assigner: WindowAssigner<T, Timed>): WindowedStream<T, K, Timed>;
  /** Emits the value reduced so far for each record. */
  reduce(reduce: (soFar: T, value: T) => T): OutputStream<T>;
  /** A function with state and timers for each key. */
  process<R>(
    process: KeyedProcessFunction<K, T, R> | KeyedProcessFunction<K, T, R>['processElement'],
  ): OutputStream<R>;
  /** Pairs each record with those of `other` that have its key and are near it in event time. */
  intervalJoin<B>(other: KeyedStream<B, K>): {
    between(lower: Duration, upper: Duration): IntervalJoin<T, B, K>;
  };
}

/** Matches when `left + lower <= right <= left + upper`. */
export interface IntervalJoin<A, B, K> {
  lowerBoundExclusive(): IntervalJoin<A, B, K>;
  upperBoundExclusive(): IntervalJoin<A, B, K>;
  process<R>(
    process: ProcessJoinFunction<K, A, B, R>,
  ): OutputStream<R> & { lateLeft(): DataStream<A>; lateRight(): DataStream<B> };
}

export interface ConnectedStreams<A, B> {
  map<R1, R2>(first: (value: A) => R1, second: (value: B) => R2): OutputStream<R1 | R2>;
  flatMap<R1, R2>(
    first: (value: A) => Iterable<R1>,
    second: (value: B) => Iterable<R2>,
  ): OutputStream<R1 | R2>;
  process<R>(process: CoProcessFunction<A, B, R>): OutputStream<R>;
  keyBy<K extends Key>(
    first: (value: A) => K,
    second: (value: B) => K,
  ): { process<R>(process: KeyedCoProcessFunction<K, A, B, R>): OutputStream<R> };
}

export interface KeyedByBoth<A, B, Kind extends 'join' | 'coGroup'> {
  where<K extends Key>(
    keyOf: (value: A) => K,
  ): {
    equalTo(keyOf: (value: B) => K): {
      window(
        assigner: WindowAssigner<A | B>,
      ): Kind extends 'join' ? JoinedWindow<A, B> : CoGroupedWindow<A, B, K>;
    };
  };
}
