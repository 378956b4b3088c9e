import { JobError } from '../errors.js';
import type { StateAccess, TimeDomain } from '../state/descriptors.js';
import type { Duration } from '../time/duration.js';
import type { TimerService, TimeWindow, Timing } from '../windows/window.js';

export interface Collector<T> {
  collect(value: T): void;
}

/** Names a side output and gives its type. */
export interface OutputTag<T> {
  readonly name: string;
  /** Never set. It carries the type. */
  readonly type?: T;
}

export function outputTag<T>(name: string): OutputTag<T> {
  if (typeof name !== 'string' || /^(|late|late-left|late-right)$/.test(name))
    throw new JobError('A side output needs a name, other than "late", "late-left" and "late-right".');
  return { name };
}

export interface ProcessContext {
  /** Of the record or the event-time timer at hand. */
  readonly timestamp: number | undefined;
  output<S>(tag: OutputTag<S>, value: NoInfer<S>): void;
  currentWatermark(): number;
  currentProcessingTime(): number;
}

/** Valid during the call that it is given to. */
export interface KeyedProcessContext<K> extends ProcessContext, StateAccess {
  readonly key: K;
  timerService(): TimerService;
}

export interface OnTimerContext<K> extends KeyedProcessContext<K> {
  readonly timeDomain: TimeDomain;
}

export type ProcessFunction<T, R> = (value: T, context: ProcessContext, out: Collector<R>) => void;

export interface KeyedProcessFunction<K, T, R> {
  processElement(value: T, context: KeyedProcessContext<K>, out: Collector<R>): void;
  onTimer?(time: number, context: OnTimerContext<K>, out: Collector<R>): void;
}

export interface CoProcessFunction<A, B, R> {
  processElement1(value: A, context: ProcessContext, out: Collector<R>): void;
  processElement2(value: B, context: ProcessContext, out: Collector<R>): void;
}

export interface KeyedCoProcessFunction<K, A, B, R> {
  processElement1(value: A, context: KeyedProcessContext<K>, out: Collector<R>): void;
  processElement2(value: B, context: KeyedProcessContext<K>, out: Collector<R>): void;
  onTimer?(time: number, context: OnTimerContext<K>, out: Collector<R>): void;
}

export interface WindowContext extends Omit<ProcessContext, 'timestamp'> {
  readonly window: TimeWindow;
  /** Absent for global and count windows. */
  readonly timing: Timing | undefined;
  /** The sessions that had fired before they merged into this one. */
  readonly replaces: readonly TimeWindow[];
  /** State of this key and window, which goes when the window does. Sessions have none. */
  windowState(): StateAccess;
  /** State of this key. */
  globalState(): StateAccess;
}

/** `input` is the window's events, or what an incremental function made of them. */
export type ProcessWindowFunction<Input, K, R> = (
  key: K,
  context: WindowContext,
  input: Input,
  out: Collector<R>,
) => void;

export interface JoinContext<K> extends ProcessContext {
  readonly key: K;
  readonly leftTimestamp: number;
  readonly rightTimestamp: number;
}

export type ProcessJoinFunction<K, A, B, R> = (
  left: A,
  right: B,
  context: JoinContext<K>,
  out: Collector<R>,
) => void;

/** The signal is aborted when the call times out or the job stops. */
export type AsyncFunction<T, R> = (value: T, signal: AbortSignal) => Promise<R>;

export interface AsyncOptions<T, R> {
  /** How many calls a subtask has open at most. By default 100. */
  readonly capacity?: number;
  /** By default 30 seconds. */
  readonly timeout?: Duration;
  /** Gives the result of a call that timed out. Without it, a time-out is an error. */
  readonly onTimeout?: (value: T) => R;
}
