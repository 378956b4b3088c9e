const DAY_MS = 86_400_000;
const pad = (value: number, digits: number): string => String(value).padStart(digits, '0');
const TWO_DIGITS = Array.from({ length: 60 }, (_, value) => pad(value, 2));
const MILLISECONDS = Array.from({ length: 1000 }, (_, value) => `.${pad(value, 3)}Z`);

let lastMinute = NaN;
let lastPrefix = '';

/** `Date.toISOString`, at a tenth of its cost when times are close together, as a firing's window bounds are. */
export function isoTime(time: number): string {
  const minute = Math.floor(time / 60_000);
  if (minute !== lastMinute) {
    // A window around a time at the edge of a Date's range reaches beyond it.
    const limit = 1e8 * DAY_MS;
    if (Math.abs(time) >= limit) return new Date(Math.sign(time) * limit).toISOString();
    lastPrefix = new Date(minute * 60_000).toISOString().slice(0, -7);
    lastMinute = minute;
  }
  const ms = time - minute * 60_000;
  return lastPrefix + TWO_DIGITS[(ms / 1000) | 0]! + MILLISECONDS[ms % 1000]!;
}
