import type { Timeline } from '../api/answers.js';

export type Sample = Timeline['samples'][number];
export type Band = Timeline['windows'][number] & { openedAt: number };
export type Extent = readonly [from: number, to: number];

/** The part of a timeline that is drawn. */
export interface Frame {
  arrival: Extent;
  eventTime: Extent;
  /** False when the stream went quiet, and the picture ends before now so as to keep its last events in view. */
  live: boolean;
  samples: Sample[];
  bands: Band[];
  /** The watermark's steps, from the one in force at the left edge. `Infinity` is the final one. */
  steps: { at: number; watermark: number }[];
  /** Why some windows are not drawn. */
  omitted?: 'overlapping' | 'too-many';
}

const RECENT_WINDOWS = 3.8;
/** So many events stay in view however long ago they came, as when someone sends them by hand. */
const LEAST_SAMPLES = 24;
const MOST_BANDS = 48;

/** Chooses what to show so that a live stream, a replay of old data and three events sent by hand all read well. */
export function frameOf(timeline: Timeline, reach: 'recent' | 'all'): Frame | undefined {
  if (timeline.samples.length === 0) return undefined;
  const arrival = arrivalExtent(timeline, reach);
  const samples = timeline.samples.filter((sample) => sample.arrival >= arrival[0]);
  const lastArrival = samples.at(-1)!.arrival;

  const firstStep = timeline.line.findLastIndex((step) => step.at <= arrival[0]);
  // Subtasks report at different moments, so the line can be ahead of the least of their watermarks.
  const level = typeof timeline.watermark === 'number' ? timeline.watermark : Infinity;
  const steps = timeline.line
    .slice(Math.max(firstStep, 0))
    .map(({ at, watermark }) => ({ at, watermark: Math.min(watermark, level) }));
  const finalAt = Math.max(lastArrival, steps.at(-1)?.at ?? -Infinity);
  if (timeline.watermark === 'max') steps.push({ at: finalAt, watermark: Infinity });

  const eventTime = eventTimeExtent(timeline, samples);
  const counted = timeline.samples.filter((sample) => !sample.late);
  const inView = timeline.windows
    .filter((window) => window.end > eventTime[0] && window.start < eventTime[1])
    // A window that only a late event fell into never held anything.
    .filter((window) => window.state === 'open' || counted.some((sample) => holds(window, sample)))
    .sort((a, b) => a.start - b.start);
  const apart = withoutOverlap(inView);
  const tooMany = apart.length > MOST_BANDS;
  const bands = (tooMany ? [] : apart).map((window) => {
    const firedAt = window.state === 'open' ? undefined : (window.firedAt ?? finalAt);
    const closedAt = window.state === 'closed' ? (window.closedAt ?? firedAt) : undefined;
    const first = counted.find((sample) => holds(window, sample))?.arrival ?? lastArrival;
    return { ...window, firedAt, closedAt, openedAt: Math.min(first, firedAt ?? first) };
  });
  const omitted = tooMany ? 'too-many' : apart.length < inView.length ? 'overlapping' : undefined;
  return { arrival, eventTime, live: arrival[1] >= timeline.now, samples, bands, steps, omitted };
}

function holds(window: Timeline['windows'][number], sample: Sample): boolean {
  return sample.timestamp >= window.start && sample.timestamp < window.end;
}

function arrivalExtent({ samples, windows, line, now }: Timeline, reach: 'recent' | 'all'): Extent {
  const first = samples[0]!.arrival;
  const last = Math.max(samples.at(-1)!.arrival, line.at(-1)?.at ?? -Infinity);
  const recentMs = RECENT_WINDOWS * Math.max(2000, ...windows.map((window) => window.end - window.start));
  // While a job catches up, many windows pass in a moment, so what is recent is judged on both axes.
  const newest = Math.max(...samples.map((sample) => sample.timestamp));
  const caughtUp = samples.find((sample) => sample.timestamp >= newest - recentMs)!.arrival;
  const enough = samples.at(-LEAST_SAMPLES)?.arrival ?? first;
  const from = reach === 'all' ? first : Math.min(Math.max(last - recentMs, caughtUp), enough);
  const length = Math.max(last - from, 1000);
  // A report is up to two seconds old, and a live stream must not look quiet for that.
  const to = Math.max(last, Math.min(now, last + Math.max(length / 4, Math.min(length, 3000))));
  return [from - (from === first ? length / 20 : 0), Math.max(to, from + 100)];
}

function eventTimeExtent({ windows, watermark }: Timeline, samples: Sample[]): Extent {
  const counted = samples.filter((sample) => !sample.late).map((sample) => sample.timestamp);
  const level = typeof watermark === 'number' ? [watermark] : [];
  const core = counted.length > 0 ? counted : samples.map((sample) => sample.timestamp);
  let from = Math.min(...core, ...level);
  let to = Math.max(...core, ...level);

  // A window is shown whole, unless that would press a crowd of events into a line.
  const widest = samples.length < LEAST_SAMPLES ? Infinity : 4 * (to - from);
  for (const window of windows.filter(({ start, end }) => end - start <= widest)) {
    const events = samples.filter((sample) => !sample.late && holds(window, sample));
    if (events.length === 0) continue;
    to = Math.max(to, window.end);
    if (samples.length < LEAST_SAMPLES) from = Math.min(from, window.start);
  }

  // An event that is a day late must not flatten the rest, so it is pinned to the lower edge instead.
  const height = Math.max(to - from, 1000);
  const floor = from - height * (samples.length < LEAST_SAMPLES ? 2 : 0.15);
  for (const { timestamp } of samples) if (timestamp >= floor) from = Math.min(from, timestamp);
  // Below the watermark there is room for its label.
  from = Math.min(from - height * 0.04, ...level.map((at) => at - height * 0.2));
  return [from, to + height * 0.05];
}

/** Sliding windows would hide each other, so those are kept that tile event time. */
function withoutOverlap(windows: Timeline['windows']): Timeline['windows'] {
  const [first, second] = windows;
  if (!first || !second || windows.every((window, i) => i === 0 || window.start >= windows[i - 1]!.end))
    return windows;
  // Counting from the epoch picks the same windows as the view moves on.
  const size = first.end - first.start;
  const slide = Math.min(...windows.slice(1).map((window, i) => window.start - windows[i]!.start));
  const every = Math.ceil(size / slide);
  const tiling = windows.filter((window) => Math.floor(window.start / slide) % every === 0);
  return tiling.length > 0 ? tiling : [first];
}
