import type { Disorder } from '../runtime/status.js';

export interface DelayAdvice {
  readonly events: number;
  /** False where the counts are upper bounds or estimates: for sessions, and for watermarks that follow a clock. */
  readonly exact: boolean;
  /** The least delays that keep 99%, 99.9% and all of the events seen so far on time. */
  readonly keep99Ms: number;
  readonly keep999Ms: number;
  readonly keepAllMs: number;
  /** How many would have been late at those delays and at round ones, in rising order. */
  readonly lateAt: readonly { readonly delayMs: number; readonly late: number }[];
}

/** Rounds a delay up to three digits, which bounds a histogram's size and keeps it exact at every round delay. */
export function delayBucket(delayMs: number): number {
  let unit = 1;
  while (delayMs > 1000 * unit) unit *= 10;
  return Math.ceil(delayMs / unit) * unit;
}

export function mergeDisorder(parts: readonly Disorder[]): Disorder {
  const needed = new Map<number, number>();
  for (const [delayMs, events] of parts.flatMap((part) => part.needed))
    needed.set(delayMs, (needed.get(delayMs) ?? 0) + events);
  return {
    events: parts.reduce((sum, part) => sum + part.events, 0),
    needed: [...needed].sort(([a], [b]) => a - b),
    exact: parts.every((part) => part.exact),
  };
}

const [SECOND, MINUTE, HOUR] = [1000, 60_000, 3_600_000];
const ROUND_DELAYS = [
  0,
  10,
  50,
  100,
  250,
  500,
  SECOND,
  2 * SECOND,
  5 * SECOND,
  10 * SECOND,
  30 * SECOND,
  MINUTE,
  5 * MINUTE,
  15 * MINUTE,
  HOUR,
  6 * HOUR,
  24 * HOUR,
];

/** From the disorder that the subtasks of one window saw, what each watermark delay would have cost. */
export function adviseDelay(parts: readonly Disorder[]): DelayAdvice {
  const { events, needed, exact } = mergeDisorder(parts);
  const lateAt = (delayMs: number): number =>
    needed.reduce((sum, [need, count]) => (need > delayMs ? sum + count : sum), 0);
  const leastDelay = (mayBeLate: number): number => {
    let late = 0;
    return needed.findLast(([, count]) => (late += count) > mayBeLate)?.[0] ?? 0;
  };
  const [keep99Ms, keep999Ms, keepAllMs] = [
    leastDelay(events / 100),
    leastDelay(events / 1000),
    leastDelay(0),
  ];
  const delays = new Set([
    ...ROUND_DELAYS.filter((delayMs) => delayMs < keepAllMs),
    keep99Ms,
    keep999Ms,
    keepAllMs,
  ]);
  return {
    events,
    exact,
    keep99Ms,
    keep999Ms,
    keepAllMs,
    lateAt: [...delays].sort((a, b) => a - b).map((delayMs) => ({ delayMs, late: lateAt(delayMs) })),
  };
}
