/** What a calendar and a clock showed, before it is known where. */
export interface ClockReading {
  /** The epoch milliseconds that it would be in UTC. */
  readonly local: number;
  /** The offset, abbreviation or name of a zone that was written with it. */
  readonly zone: string | undefined;
}

/** The parts of a time, as they were written. */
export type TimeParts = Partial<
  Record<'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'fraction' | 'half' | 'zone', string>
>;

export const ZONE = String.raw`(?:UTC?|GMT)? ?[+\-−]\d\d?(?::?\d\d)?|[a-z]+(?:/[\w+-]+){1,2}|[a-z]{1,5}`;
export const HALF_OF_DAY = String.raw`[ap]\.?m\.?`;

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** The calendar repeats after 400 years, which gets around `Date.UTC` taking the year 26 for 1926. */
const FOUR_CENTURIES_MS = 146_097 * 86_400_000;

/** Gives nothing for a time that no calendar has, such as 30 February or 25:00. */
export function toClockReading(parts: TimeParts): ClockReading | undefined {
  const { year: yearText = '', month: monthText = '', fraction, half, zone } = parts;
  const written = Number(yearText);
  const year = yearText.length > 2 ? written : written + (written < 69 ? 2000 : 1900);
  const month = Number(monthText) || MONTHS.findIndex((name) => name.startsWith(monthText.toLowerCase())) + 1;
  const day = Number(parts.day);
  const leap = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (!(day >= 1 && day <= (DAYS_IN_MONTH[month - 1] ?? 0) + (leap ? 1 : 0))) return undefined;

  let hour = Number(parts.hour ?? 0);
  const minute = Number(parts.minute ?? 0);
  const second = Number(parts.second ?? 0);
  const ms = fraction ? Number(fraction.slice(0, 3).padEnd(3, '0')) : 0;
  if (half) {
    if (hour > 12) return undefined;
    hour = (hour % 12) + (/^p/i.test(half) ? 12 : 0);
  }
  const endOfDay = hour === 24 && minute + second + ms === 0;
  const leapSecond = second === 60 && minute === 59;
  if ((hour > 23 && !endOfDay) || minute > 59 || (second > 59 && !leapSecond)) return undefined;
  const local = Date.UTC(
    year + 400,
    month - 1,
    day,
    hour,
    minute,
    leapSecond ? 59 : second,
    leapSecond ? 999 : ms,
  );
  return { local: local - FOUR_CENTURIES_MS, zone };
}
