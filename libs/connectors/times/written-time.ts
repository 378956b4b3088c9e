import { HALF_OF_DAY, toClockReading, ZONE, type ClockReading, type TimeParts } from './clock-reading.js';

export type DateOrder = 'day-first' | 'month-first';

export type WrittenTime =
  | { readonly type: 'clear'; readonly reading: ClockReading | undefined; readonly shortYear: boolean }
  /** Such as 01/02/2026. */
  | ({ readonly type: 'ordered'; readonly shortYear: boolean } & Record<DateOrder, ClockReading | undefined>);

const LONGEST = 100;
/** Nearly all times are so, and are spared the other patterns. */
const ISO = /^(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d)(?:\.(\d+))?(Z|[+-]\d\d:?\d\d)?$/;

const MONTH_NAME = String.raw`(?<month>[a-z]{3,9})\.?`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th)?`;
const CLOCK = String.raw`(?<hour>\d\d?)(?:(?<mark>[:.-]?)(?<minute>\d\d)(?:\k<mark>(?<second>\d\d)(?:[.,:](?<fraction>\d+))?)?)?`;
/** Go adds an abbreviation after the offset, Java a name in brackets, and JavaScript one in parentheses. */
const REMARK = String.raw`(?:(?<=\d) [a-z]{3,5}|\[[\w/+-]+\]| \([^)]*\))?`;
const TIME = String.raw`(?:(?:[T_:]|,? (?:at |- )?)${CLOCK}(?: ?(?<half>${HALF_OF_DAY}))?(?: ?(?<zone>${ZONE})${REMARK})?)?`;

const PATTERNS = [
  String.raw`(?<year>\d{4})(?<dash>[-/.])(?<month>\d\d?|[a-z]{3})\k<dash>(?<day>\d\d?)${TIME}`,
  String.raw`(?<year>\d{4})年(?<month>\d\d?)月(?<day>\d\d?)日${TIME}`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)${TIME}`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?<hour>\d\d)(?<minute>\d\d)(?:(?<second>\d\d)(?:\.?(?<fraction>\d{3}))?)?(?<zone>Z|[+-]\d{4})?`,
  String.raw`${DAY}\.?[-/ ]?${MONTH_NAME},?[-/ ]?(?<year>\d{4}|\d\d)${TIME}`,
  String.raw`${MONTH_NAME}[-/ ]${DAY},?[-/ ](?<year>\d{4})${TIME}`,
  String.raw`${MONTH_NAME} ${DAY} ${CLOCK}(?: (?<zone>${ZONE}))? (?<year>\d{4})`,
  // With dashes, a year of two digits is as likely to stand first.
  String.raw`(?<day>\d\d?)(?<ordered>[-/.])(?<month>\d\d?)\k<ordered>(?<year>\d{4}|(?<!-)\d\d)${TIME}`,
].map((pattern) => new RegExp(`^${pattern}$`, 'i'));

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;

/** Reads ISO 8601 and its relatives, RFC 2822, and the times of web logs. Gives nothing for any other text. */
export function writtenTime(text: string): WrittenTime | undefined {
  if (text.length > LONGEST) return undefined;
  const iso = ISO.exec(text);
  if (iso) {
    const [, year, month, day, hour, minute, second, fraction, zone] = iso;
    const reading = toClockReading({ year, month, day, hour, minute, second, fraction, zone });
    return { type: 'clear', reading, shortYear: false };
  }
  const tidy = text
    .replace(/^\[(.*)\]$/, '$1')
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '');
  for (const pattern of PATTERNS) {
    const parts = pattern.exec(tidy)?.groups as (TimeParts & { ordered?: string; mark?: string }) | undefined;
    if (!parts) continue;
    // 10.30 may be ten and three tenths, 10-05 an hour and an offset, and 930 anything.
    if (
      parts.mark !== undefined &&
      parts.mark !== ':' &&
      !parts.second &&
      (parts.mark || parts.hour!.length < 2)
    )
      return undefined;
    const shortYear = parts.year!.length === 2;
    const reading = toClockReading(parts);
    if (!parts.ordered) return { type: 'clear', reading, shortYear };
    const swapped = toClockReading({ ...parts, day: parts.month, month: parts.day });
    return { type: 'ordered', 'day-first': reading, 'month-first': swapped, shortYear };
  }
  return undefined;
}

/** What a value shows of the order of day and month. Nothing, unless it is a date in which that matters. */
export function dateOrderOf(value: unknown): DateOrder | 'either' | undefined {
  const time =
    typeof value === 'string' && /^\D*\d\d?[-/.]\d/.test(value) ? writtenTime(value.trim()) : undefined;
  if (time?.type !== 'ordered') return undefined;
  if (time['day-first']) return time['month-first'] ? 'either' : 'day-first';
  return time['month-first'] && 'month-first';
}
