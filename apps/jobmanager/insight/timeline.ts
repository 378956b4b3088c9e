import type { PlanNode } from '#core/graph/plan.js';
import type { EventSample } from '#core/runtime/status.js';
import { fromWatermarkValue } from '#core/runtime/status.js';
import type { Timeline } from '#rest/insight.js';
import type { SampleBatch } from '#storage/insight/samples.js';
import type { JobFigures } from './job-figures.js';

const MAX_SAMPLES = 1000;
const MAX_LATE_SAMPLES = 300;
const MAX_WINDOWS = 200;

type WindowPlan = NonNullable<PlanNode['window']>;
type Span = Pick<Timeline['windows'][number], 'start' | 'end' | 'key'>;

export function timelineOf(
  figures: JobFigures,
  node: string,
  window: WindowPlan,
  batches: readonly SampleBatch[],
): Timeline {
  const all = batches.flatMap((batch) => batch.samples).sort((a, b) => a.arrival - b.arrival);
  const samples = thinned(all);
  const line = lineOf(batches, new Set(samples));
  const { watermark } = figures.progress(node);
  const reached = (time: number): number | undefined => line.find((step) => step.watermark >= time)?.at;
  const spans = spansOf(window, all, figures.nextToFire(node)?.nextWindow);
  const windows = spans.map((span): Timeline['windows'][number] => {
    // A window's last millisecond is `end - 1`, and it fires when the watermark reaches that.
    const firesAt = span.end - 1;
    const closesAt = firesAt + window.allowedLatenessMs;
    if (fromWatermarkValue(watermark) < firesAt) return { ...span, state: 'open' };
    if (fromWatermarkValue(watermark) < closesAt)
      return { ...span, state: 'fired', firedAt: reached(firesAt) };
    return { ...span, state: 'closed', firedAt: reached(firesAt), closedAt: reached(closesAt) };
  });
  const { allowedLatenessMs } = window;
  return { now: figures.now, node, allowedLatenessMs, watermark, samples, line, windows };
}

/** Late events are what the picture is for, so they are the last to be left out. */
function thinned(samples: readonly EventSample[]): EventSample[] {
  if (samples.length <= MAX_SAMPLES) return [...samples];
  const late = stableChoice(
    samples.filter((sample) => sample.late),
    MAX_LATE_SAMPLES,
  );
  const onTime = stableChoice(
    samples.filter((sample) => !sample.late),
    MAX_SAMPLES - late.length,
  );
  return [...late, ...onTime].sort((a, b) => a.arrival - b.arrival);
}

/** Chooses by a hash, and not every nth, so that the same dots stay in the picture from one second to the next. */
function stableChoice(samples: EventSample[], limit: number): EventSample[] {
  const rank = ({ timestamp, arrival }: EventSample): number =>
    Math.imul(Math.imul(timestamp % 2 ** 32, 0x85ebca6b) ^ (arrival % 2 ** 32), 0x9e3779b1);
  return samples.sort((a, b) => rank(a) - rank(b)).slice(0, limit);
}

/**
 * A sample has its sender's watermark, which runs ahead of the window's while another input holds that back. So
 * each is capped by what the window had reached at the end of its batch.
 */
function lineOf(batches: readonly SampleBatch[], shown: ReadonlySet<EventSample>): Timeline['line'] {
  const points = batches.flatMap(({ at, watermark, samples }) => {
    const cap = fromWatermarkValue(watermark);
    const end = samples.length > 0 ? Math.max(...samples.map((sample) => sample.arrival)) : at;
    const within = samples
      .filter((sample) => shown.has(sample))
      .map((sample) => ({
        at: sample.arrival,
        watermark: Math.min(cap, fromWatermarkValue(sample.watermark)),
      }));
    return [...within, { at: end, watermark: cap }];
  });
  const line: Timeline['line'] = [];
  for (const point of points
    .filter(({ watermark }) => Number.isFinite(watermark))
    .sort((a, b) => a.at - b.at))
    if (point.watermark > (line.at(-1)?.watermark ?? -Infinity)) line.push(point);
  return line;
}

function spansOf(window: WindowPlan, samples: readonly EventSample[], next: Span | undefined): Span[] {
  const { sizeMs, slideMs, offsetMs = 0, gapMs } = window;
  if (gapMs !== undefined) return sessionsOf(samples, gapMs);
  if (sizeMs === undefined) return next ? [next] : [];
  const slide = slideMs ?? sizeMs;
  const spans: Span[] = [];
  let nextStart = Infinity;
  for (const time of samples.map((sample) => sample.timestamp).sort((a, b) => b - a)) {
    let start = Math.min(nextStart, Math.floor((time - offsetMs) / slide) * slide + offsetMs);
    for (; start + sizeMs > time && spans.length < MAX_WINDOWS; start -= slide)
      spans.push({ start, end: start + sizeMs });
    nextStart = start;
  }
  return spans.reverse();
}

function sessionsOf(samples: readonly EventSample[], gapMs: number): Span[] {
  const latest = new Map<string, Span>();
  const sessions: Span[] = [];
  for (const { key, timestamp } of samples
    .filter(({ late }) => !late)
    .sort((a, b) => a.timestamp - b.timestamp)) {
    const open = latest.get(key);
    if (open && timestamp <= open.end) open.end = timestamp + gapMs;
    else {
      const session = { start: timestamp, end: timestamp + gapMs, key };
      latest.set(key, session);
      sessions.push(session);
    }
  }
  return sessions.sort((a, b) => a.end - b.end).slice(-MAX_WINDOWS);
}
