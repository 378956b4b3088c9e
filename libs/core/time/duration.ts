import { JobError } from '../errors.js';

const UNIT_MS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 } as const;
type Unit = keyof typeof UNIT_MS;

/** Milliseconds, or text such as `'250ms'`, `'10s'`, `'5m'`, `'1h'`, `'1d'`. */
export type Duration = number | `${number}${Unit}`;

/** The whole milliseconds of a duration, or `undefined` for anything that is not one. */
export function parseDuration(value: unknown): number | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? value : undefined;
  const match = typeof value === 'string' ? /^(-?\d+(?:\.\d+)?) ?(ms|s|m|h|d)$/.exec(value) : null;
  if (!match) return undefined;
  const exact = Number(match[1]) * UNIT_MS[match[2] as Unit];
  const whole = Math.round(exact);
  return Math.abs(exact - whole) < 1e-6 && Number.isSafeInteger(whole) ? whole : undefined;
}

/** Resolves the setting called `what`, and refuses one below `leastMs`. */
export function toMillis(value: Duration, what: string, leastMs = 0): number {
  const ms = parseDuration(value);
  if (ms === undefined) {
    const shown = typeof value === 'string' ? `"${value}"` : String(value);
    throw new JobError(
      `${what} is ${shown}, which is not a duration. Give whole milliseconds, or text such as "250ms", "10s", "5m", "1h" or "1d".`,
    );
  }
  if (ms < leastMs)
    throw new JobError(`${what} must be at least ${formatDuration(leastMs)}, but is ${formatDuration(ms)}.`);
  return ms;
}

/** Writes a duration in the largest unit that keeps it whole, so that equal durations read the same. */
export function formatDuration(ms: number): string {
  const [unit, size] = Object.entries(UNIT_MS).find(([, size]) => ms !== 0 && ms % size === 0) ?? ['ms', 1];
  return `${ms / size}${unit}`;
}
