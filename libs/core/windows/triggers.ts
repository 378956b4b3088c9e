import { JobError } from '../errors.js';
import { state, type TimeDomain } from '../state/descriptors.js';
import { toMillis, type Duration } from '../time/duration.js';
import { alignDown } from './slicer.js';
import type { TimeWindow, Trigger, TriggerContext, TriggerResult } from './window.js';

const COUNT = state.reducing<number>('trigger.count', (a, b) => a + b);
const TICK = state.reducing<number>('trigger.tick', Math.min);
const REFERENCE = state.value<[unknown]>('trigger.reference');
const TIMEOUT = state.value<number>('trigger.timeout');

export const fires = (result: TriggerResult | void): boolean =>
  result === 'fire' || result === 'fire-and-purge';
export const purges = (result: TriggerResult | void): boolean =>
  result === 'purge' || result === 'fire-and-purge';

export function requireCount(count: number, what: string): number {
  if (Number.isSafeInteger(count) && count >= 1) return count;
  throw new JobError(`${what} is ${count}. Give a whole number of at least 1.`);
}

const eventTime: Trigger<unknown> = {
  onElement(_element, _timestamp, { end }, context) {
    if (end - 1 <= context.currentWatermark()) return 'fire';
    context.registerEventTimeTimer(end - 1);
  },
  onEventTime: (time, { end }) => (time === end - 1 ? 'fire' : 'continue'),
  onMerge({ end }, context) {
    if (end - 1 > context.currentWatermark()) context.registerEventTimeTimer(end - 1);
  },
};

const processingTime: Trigger<unknown> = {
  onElement: (_element, _timestamp, { end }, context) => context.registerProcessingTimeTimer(end - 1),
  onProcessingTime: () => 'fire',
  onMerge({ end }, context) {
    if (end - 1 > context.currentProcessingTime()) context.registerProcessingTimeTimer(end - 1);
  },
};

/** The one stored tick of a continuous trigger. */
interface Ticks extends Required<Pick<Trigger<unknown>, 'onMerge' | 'clear'>> {
  /** Stores the first multiple of the interval after `time`, unless there is a tick. */
  start(time: number, latest: number, context: TriggerContext): void;
  /** Whether `time` is the stored tick, which is then used up. */
  take(time: number, context: TriggerContext): boolean;
  set(time: number, context: TriggerContext): void;
}

function ticks(domain: TimeDomain, intervalMs: number): Ticks {
  const register = domain === 'event' ? 'registerEventTimeTimer' : 'registerProcessingTimeTimer';
  const set: Ticks['set'] = (time, context) => {
    context.getState(TICK).add(time);
    context[register](time);
  };
  return {
    set,
    start(time, latest, context) {
      if (context.getState(TICK).get() === undefined)
        set(Math.min(alignDown(time, intervalMs) + intervalMs, latest), context);
    },
    take(time, context) {
      const stored = context.getState(TICK).get() === time;
      if (stored) context.getState(TICK).clear();
      return stored;
    },
    onMerge(_window, context) {
      context.mergeState(TICK);
      const tick = context.getState(TICK).get();
      if (tick !== undefined) context[register](tick);
    },
    clear(_window, context) {
      const tick = context.getState(TICK).get();
      if (tick !== undefined)
        context[domain === 'event' ? 'deleteEventTimeTimer' : 'deleteProcessingTimeTimer'](tick);
      context.getState(TICK).clear();
    },
  };
}

export interface ProcessingTimeoutOptions {
  /** Whether each event starts the wait anew. By default it runs from the first. */
  readonly resetOnEvent?: boolean;
  /** Whether the inner trigger starts anew after a time-out. By default it does. */
  readonly clearOnTimeout?: boolean;
}

export const triggers = {
  /** Fires when the watermark reaches the window's end, and again for each event within the allowed lateness. */
  eventTime: (): Trigger<unknown> => eventTime,

  /** Fires when the clock reaches the window's end. */
  processingTime: (): Trigger<unknown> => processingTime,

  /** Fires at every `count`th event, and purges nothing. */
  count(count: number): Trigger<unknown> {
    requireCount(count, 'The count');
    return {
      onElement(_element, _timestamp, _window, context) {
        const seen = context.getState(COUNT);
        seen.add(1);
        if (seen.get()! < count) return 'continue';
        seen.clear();
        return 'fire';
      },
      onMerge: (_window, context) => context.mergeState(COUNT),
      clear: (_window, context) => context.getState(COUNT).clear(),
    };
  },

  /** Fires when an event is further than `threshold` from the first, or from the one that fired last. */
  delta<T>(threshold: number, distance: (reference: T, element: T) => number): Trigger<T> {
    return {
      onElement(element, _timestamp, _window, context) {
        const stored = context.getState(REFERENCE);
        const reference = stored.value() as [T] | undefined;
        if (reference && !(distance(reference[0], element) > threshold)) return 'continue';
        stored.update([element]);
        return reference ? 'fire' : 'continue';
      },
      clear: (_window, context) => context.getState(REFERENCE).clear(),
    };
  },

  /** Empties the window whenever `inner` fires. */
  purging<T>(inner: Trigger<T>): Trigger<T> {
    const purged = (result: TriggerResult | void): TriggerResult | void =>
      fires(result) ? 'fire-and-purge' : result;
    return {
      onElement: (...args) => purged(inner.onElement(...args)),
      onEventTime: (...args) => purged(inner.onEventTime?.(...args)),
      onProcessingTime: (...args) => purged(inner.onProcessingTime?.(...args)),
      onMerge: inner.onMerge?.bind(inner),
      clear: inner.clear?.bind(inner),
    };
  },

  /** Fires at each multiple of `interval` in event time, and as `eventTime` does. */
  continuousEventTime(interval: Duration): Trigger<unknown> {
    const intervalMs = toMillis(interval, "The trigger's interval", 1);
    const tick = ticks('event', intervalMs);
    return {
      onElement(element, timestamp, window, context) {
        if (fires(eventTime.onElement(element, timestamp, window, context))) return 'fire';
        tick.start(timestamp, window.end - 1, context);
      },
      onEventTime(time, { end }, context) {
        if (time === end - 1) return 'fire';
        if (!tick.take(time, context)) return 'continue';
        // At the end of time, a global window would tick for ever.
        if (end !== Infinity || context.currentWatermark() !== Infinity)
          tick.set(Math.min(time + intervalMs, end - 1), context);
        return 'fire';
      },
      onMerge: tick.onMerge,
      clear: tick.clear,
    };
  },

  /** Fires at each multiple of `interval` on the clock. It is meant for processing-time and global windows. */
  continuousProcessingTime(interval: Duration): Trigger<unknown> {
    const intervalMs = toMillis(interval, "The trigger's interval", 1);
    const tick = ticks('processing', intervalMs);
    return {
      onElement: (_element, _timestamp, { end }, context) =>
        tick.start(context.currentProcessingTime(), end - 1, context),
      onProcessingTime(time, { end }, context) {
        if (!tick.take(time, context)) return 'continue';
        // An event-time window outlives its end on the clock, and a tick capped there would be due for ever.
        if (time < end - 1) tick.set(Math.min(time + intervalMs, end - 1), context);
        return 'fire';
      },
      onMerge: tick.onMerge,
      clear: tick.clear,
    };
  },

  /** Fires when `inner` does, or when it has not for `timeout` on the clock. */
  processingTimeout<T>(
    inner: Trigger<T>,
    timeout: Duration,
    { resetOnEvent = false, clearOnTimeout = true }: ProcessingTimeoutOptions = {},
  ): Trigger<T> {
    const timeoutMs = toMillis(timeout, "The trigger's timeout", 1);
    const stopWaiting = (context: TriggerContext): void => {
      const due = context.getState(TIMEOUT).value();
      if (due !== undefined) context.deleteProcessingTimeTimer(due);
      context.getState(TIMEOUT).clear();
    };
    const clear = (window: TimeWindow, context: TriggerContext): void => {
      stopWaiting(context);
      inner.clear?.(window, context);
    };
    const timedOut = (
      result: TriggerResult | void,
      window: TimeWindow,
      context: TriggerContext,
    ): TriggerResult => {
      if (clearOnTimeout) clear(window, context);
      return purges(result) ? 'fire-and-purge' : 'fire';
    };
    return {
      onElement(element, timestamp, window, context) {
        const result = inner.onElement(element, timestamp, window, context);
        if (fires(result)) clear(window, context);
        else if (resetOnEvent || context.getState(TIMEOUT).value() === undefined) {
          stopWaiting(context);
          const due = context.currentProcessingTime() + timeoutMs;
          context.getState(TIMEOUT).update(due);
          context.registerProcessingTimeTimer(due);
        }
        return result;
      },
      onEventTime: (time, window, context) =>
        timedOut(inner.onEventTime?.(time, window, context), window, context),
      onProcessingTime: (time, window, context) =>
        timedOut(inner.onProcessingTime?.(time, window, context), window, context),
      clear,
    };
  },
};

/** Fires an event-time window as `eventTime` does, and before that on the clock's next tick after any event. */
export function earlyOnTheClock(intervalMs: number): Trigger<unknown> {
  const tick = ticks('processing', intervalMs);
  return {
    ...eventTime,
    onElement(element, timestamp, window, context) {
      if (fires(eventTime.onElement(element, timestamp, window, context))) return 'fire';
      tick.start(context.currentProcessingTime(), Infinity, context);
    },
    onProcessingTime: (time, { end }, context) =>
      tick.take(time, context) && end - 1 > context.currentWatermark() ? 'fire' : 'continue',
    onMerge(window, context) {
      eventTime.onMerge!(window, context);
      tick.onMerge(window, context);
    },
    clear: tick.clear,
  };
}
