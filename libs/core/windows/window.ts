import type { StateAccess, StateDescriptor, TimeDomain } from '../state/descriptors.js';

/** From `start` up to but not including `end`, in epoch milliseconds. A global window runs from -Infinity to Infinity. */
export interface TimeWindow {
  readonly start: number;
  readonly end: number;
}

/** Whether a firing came before its window's end, at it, or after it. */
export type Timing = 'early' | 'on-time' | 'late';

export interface TimerService {
  currentWatermark(): number;
  currentProcessingTime(): number;
  /** Timers for the same time collapse into one. One that is already due fires with the next watermark. */
  registerEventTimeTimer(time: number): void;
  registerProcessingTimeTimer(time: number): void;
  deleteEventTimeTimer(time: number): void;
  deleteProcessingTimeTimer(time: number): void;
}

export type TriggerResult = 'continue' | 'fire' | 'purge' | 'fire-and-purge';

/** The state and timers of one key's window. They go when the window does. */
export interface TriggerContext extends TimerService, StateAccess {}

export interface MergeContext extends TriggerContext {
  /** Combines a list, reducing or aggregating state of the windows that merged. */
  mergeState(descriptor: StateDescriptor<unknown>): void;
}

/** Decides when a window gives a result. A method that is left out, or returns nothing, continues. */
export interface Trigger<T> {
  onElement(element: T, timestamp: number, window: TimeWindow, context: TriggerContext): TriggerResult | void;
  /** Also called when the window is cleaned up. */
  onEventTime?(time: number, window: TimeWindow, context: TriggerContext): TriggerResult | void;
  onProcessingTime?(time: number, window: TimeWindow, context: TriggerContext): TriggerResult | void;
  /** Sessions need it. It is given the merged window, which has no state or timers yet. */
  onMerge?(window: TimeWindow, context: MergeContext): void;
  clear?(window: TimeWindow, context: TriggerContext): void;
}

export interface TimestampedValue<T> {
  readonly value: T;
  /** `NaN` for a record that has none. */
  readonly timestamp: number;
}

export type EvictorContext = Pick<TimerService, 'currentWatermark' | 'currentProcessingTime'>;

/** Removes events from a window when it fires. Each method gives the ones to keep, from those in order of arrival. */
export interface Evictor<T> {
  evictBefore?(
    elements: readonly TimestampedValue<T>[],
    window: TimeWindow,
    context: EvictorContext,
  ): readonly TimestampedValue<T>[];
  evictAfter?(
    elements: readonly TimestampedValue<T>[],
    window: TimeWindow,
    context: EvictorContext,
  ): readonly TimestampedValue<T>[];
}

/** What the planner knows of a built-in assigner. */
export type WindowShape =
  | { readonly kind: 'aligned'; readonly sizeMs: number; readonly slideMs: number; readonly offsetMs: number }
  | { readonly kind: 'session'; readonly gapMs: number | undefined }
  | { readonly kind: 'calendar' }
  | { readonly kind: 'global' };

/** Puts each event into windows. `Timed` is false for global and count windows, which have no bounds. */
export interface WindowAssigner<T, Timed extends boolean = boolean> {
  /** Shown in the plan. When it changes in an upgrade, the open windows do not carry over. */
  readonly description: string;
  /** By default, the job's. */
  readonly time?: TimeDomain;
  /** Whether windows that overlap or touch become one, as sessions do. */
  readonly merging?: boolean;
  /** By default, the trigger that fires at the window's end. */
  readonly defaultTrigger?: Trigger<T>;
  /** `time` is the event's timestamp, or the clock in processing time. A throw rejects the event. */
  assignWindows(element: T, time: number): readonly TimeWindow[];
  /** Never set. It carries the type. */
  readonly timed?: Timed;
  /** @internal */
  readonly shape?: WindowShape;
  /** @internal */
  readonly defaultEvictor?: Evictor<unknown>;
}

/** The general operator keeps each of an event's windows apart, so their number is bounded. */
export const MAX_WINDOWS_PER_EVENT = 100_000;
/** The sliced operator stores an event once, but still emits each of its windows. */
export const MAX_SLICED_WINDOWS_PER_EVENT = 1_000_000;
