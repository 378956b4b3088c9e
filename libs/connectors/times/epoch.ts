export type EpochUnit = 's' | 'ms' | 'us' | 'ns';

export const UNIT_NAMES = {
  s: 'seconds',
  ms: 'milliseconds',
  us: 'microseconds',
  ns: 'nanoseconds',
} as const;
export const EPOCH_UNITS = Object.keys(UNIT_NAMES) as EpochUnit[];

/** How many places the decimal point moves to the right to give milliseconds. */
const SHIFT = { s: 3, ms: 0, us: -3, ns: -6 } as const;
const [FROM_1990, UNTIL_2101] = [Date.UTC(1990, 0), Date.UTC(2101, 0)];
const DECIMAL = /^([+-]?)(\d+)(?:[.,](\d+))?(?:[eE]([+-]?\d{1,2}))?$/;

export function isEpochText(text: string): boolean {
  return DECIMAL.test(text);
}

/** Whole milliseconds, rounded down. It works on the digits, as 1.001 * 1000 is 1000.9999999999999. */
export function epochMillis(value: number | string, unit: EpochUnit): number {
  if (typeof value === 'number') {
    if (unit === 'ms') return Math.floor(value);
    if (unit === 's' && Number.isInteger(value)) return value * 1000;
  }
  const match = DECIMAL.exec(String(value));
  if (!match) return NaN;
  const [, sign, whole = '', fraction = '', exponent = '0'] = match;
  const point = Math.max(whole.length + SHIFT[unit] + Number(exponent), 0);
  const digits = (whole + fraction).padEnd(point, '0');
  const ms = Number(digits.slice(0, point));
  return sign === '-' ? 0 - ms - (/[1-9]/.test(digits.slice(point)) ? 1 : 0) : ms;
}

export function isPlausible(ms: number): boolean {
  return ms >= FROM_1990 && ms < UNTIL_2101;
}

/** The unit that puts a number between 1990 and 2100. Units are a thousandfold apart, so at most one does. */
export function plausibleUnit(value: number | string): EpochUnit | undefined {
  return EPOCH_UNITS.find((unit) => isPlausible(epochMillis(value, unit)));
}
