import { DateTime, IANAZone } from 'luxon';
import { JobError } from '../errors.js';
import type { TimeWindow } from './window.js';

export type CalendarUnit = 'hour' | 'day' | 'week' | 'month';

const HOUR_MS = 3_600_000;
/** No period is longer, whatever the clocks did in it. */
const LONGEST_MS = { hour: HOUR_MS, day: 50 * HOUR_MS, week: 9 * 24 * HOUR_MS, month: 33 * 24 * HOUR_MS };
const REMEMBERED = 256;

/**
 * Gives the period of a zone's calendar that holds a time. Periods are found by searching for where the local
 * date changes, not by adding to local times, which skip and repeat around clock changes.
 */
export function calendarWindows(unit: CalendarUnit, timeZone: string): (time: number) => TimeWindow {
  if (!Object.hasOwn(LONGEST_MS, unit))
    throw new JobError(`"${unit}" is no calendar unit. Use hour, day, week or month.`);
  if (!IANAZone.isValidZone(timeZone))
    throw new JobError(`"${timeZone}" is no time zone. Use a name such as "Europe/Berlin" or "UTC".`);
  const zone = IANAZone.create(timeZone);

  /** The same for all times of a period. An hour's has the offset in it, as the hour of a clock change comes twice. */
  const label = (time: number): string => {
    const offset = zone.offset(time);
    const start = DateTime.fromMillis(time + offset * 60_000, { zone: 'utc', locale: 'en-US' })
      .startOf(unit)
      .toMillis();
    if (Number.isNaN(start))
      throw new Error(`The time ${time} is outside the calendar. Check the unit of the timestamps.`);
    return unit === 'hour' ? `${start}${offset}` : String(start);
  };

  /** The time nearest to `inside`, on the way to `outside`, that is in another period. Periods change on whole seconds. */
  const edge = (inside: number, outside: number, period: string): number => {
    let [near, far] = [Math.floor(inside / 1000), Math.floor(outside / 1000)];
    while (Math.abs(far - near) > 1) {
      const middle = Math.floor((near + far) / 2);
      if (label(middle * 1000) === period) near = middle;
      else far = middle;
    }
    return far * 1000;
  };

  const recent: TimeWindow[] = [];
  return (time) => {
    const known = recent.findLast(({ start, end }) => start <= time && time < end);
    if (known) return known;
    const period = label(time);
    const start = recent.findLast(
      ({ end }) => end <= time && time - end < LONGEST_MS[unit] && label(end) === period,
    )?.end;
    const window = Object.freeze({
      start: start ?? edge(time, time - LONGEST_MS[unit], period) + 1000,
      end: edge(time, time + LONGEST_MS[unit], period),
    });
    if (recent.push(window) > REMEMBERED) recent.shift();
    return window;
  };
}
