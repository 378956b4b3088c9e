import { JobError } from '../errors.js';
import type { TimeDomain } from '../state/descriptors.js';
import { formatDuration, toMillis, type Duration } from '../time/duration.js';
import { calendarWindows, type CalendarUnit } from './calendar.js';
import { evictors } from './evictors.js';
import { alignDown } from './slicer.js';
import { triggers } from './triggers.js';
import type { TimeWindow, WindowAssigner } from './window.js';

export interface WindowOptions {
  /** By default, the job's time. */
  readonly time?: TimeDomain;
}

export interface AlignedWindowOptions extends WindowOptions {
  /** Shifts the windows from multiples of their size, or slide, since 1970. */
  readonly offset?: Duration;
}

const GLOBAL_WINDOW: readonly TimeWindow[] = [Object.freeze({ start: -Infinity, end: Infinity })];

function aligned(
  name: string,
  sizeMs: number,
  slideMs: number,
  { offset = 0, time }: AlignedWindowOptions,
): WindowAssigner<unknown> {
  const offsetMs = toMillis(offset, "The window's offset", -Infinity);
  if (Math.abs(offsetMs) >= slideMs) {
    throw new JobError(
      `The window's offset is ${formatDuration(offsetMs)}. Make it smaller than ${formatDuration(slideMs)}, at which the windows repeat.`,
    );
  }
  return {
    description: offsetMs === 0 ? name : `${name}, offset ${formatDuration(offsetMs)}`,
    time,
    shape: { kind: 'aligned', sizeMs, slideMs, offsetMs },
    assignWindows(_element, at) {
      const assigned: TimeWindow[] = [];
      for (let start = alignDown(at - sizeMs, slideMs, offsetMs) + slideMs; start <= at; start += slideMs)
        assigned.push({ start, end: start + sizeMs });
      return assigned;
    },
  };
}

export const windows = {
  /** Windows of one size that follow each other. */
  tumbling(size: Duration, options: AlignedWindowOptions = {}): WindowAssigner<unknown> {
    const sizeMs = toMillis(size, "The window's size", 1);
    return aligned(`tumbling ${formatDuration(sizeMs)}`, sizeMs, sizeMs, options);
  },

  /** Windows of one size, of which one starts every `slide`. */
  sliding(size: Duration, slide: Duration, options: AlignedWindowOptions = {}): WindowAssigner<unknown> {
    const [sizeMs, slideMs] = [
      toMillis(size, "The window's size", 1),
      toMillis(slide, "The window's slide", 1),
    ];
    return aligned(
      `sliding ${formatDuration(sizeMs)} every ${formatDuration(slideMs)}`,
      sizeMs,
      slideMs,
      options,
    );
  },

  /** A window for each run of a key's events that has no pause longer than `gap`, which may depend on the event. */
  session<T = unknown>(
    gap: Duration | ((element: T) => Duration),
    { time }: WindowOptions = {},
  ): WindowAssigner<T> {
    const gapMs = typeof gap === 'function' ? undefined : toMillis(gap, "The session's gap", 1);
    const gapOf = (element: T): number => {
      try {
        return toMillis((gap as (element: T) => Duration)(element), "The session's gap", 1);
      } catch (error) {
        // The fault is in one record, which must not fail the job.
        throw error instanceof JobError ? new Error(error.message) : error;
      }
    };
    return {
      description:
        gapMs === undefined ? 'session with a dynamic gap' : `session with a gap of ${formatDuration(gapMs)}`,
      time,
      merging: true,
      shape: { kind: 'session', gapMs },
      assignWindows: (element, start) => [{ start, end: start + (gapMs ?? gapOf(element)) }],
    };
  },

  /** The hours, days, weeks (from Monday) or months of a zone such as `'Europe/Berlin'`, however long they last there. */
  calendar(unit: CalendarUnit, timeZone = 'UTC', { time }: WindowOptions = {}): WindowAssigner<unknown> {
    const windowAt = calendarWindows(unit, timeZone);
    return {
      description: `each ${unit} in ${timeZone}`,
      time,
      shape: { kind: 'calendar' },
      assignWindows: (_element, at) => [windowAt(at)],
    };
  },

  /** One window for each key that never ends. It needs a trigger. */
  global(): WindowAssigner<unknown, false> {
    return { description: 'global', shape: { kind: 'global' }, assignWindows: () => GLOBAL_WINDOW };
  },

  /** Every `size` events of a key, or with a `slide`, the last `size` after every `slide`. A remainder is never emitted. */
  count(size: number, slide?: number): WindowAssigner<unknown, false> {
    if (slide === undefined)
      return {
        ...windows.global(),
        description: `every ${size} events`,
        defaultTrigger: triggers.purging(triggers.count(size)),
      };
    return {
      ...windows.global(),
      description: `last ${size} events every ${slide}`,
      defaultTrigger: triggers.count(slide),
      defaultEvictor: evictors.count(size),
    };
  },
};
