import { expect, test } from 'vitest';
import type { PlanNode } from '#core/graph/plan.js';
import type { EventSample } from '#core/runtime/status.js';
import type { SampleBatch } from '#storage/insight/samples.js';
import { figuresAfter, NOON, status, windowPlan } from '../../../test/insight/statuses.js';
import { timelineOf } from './timeline.js';

function timeline(window: Partial<PlanNode['window']>, batches: SampleBatch[]) {
  const plan = windowPlan({}, window);
  const figures = figuresAfter(plan, [status(NOON, { win: { watermark: batches.at(-1)!.watermark } })]);
  return timelineOf(figures, 'win', plan.nodes[1]!.window!, batches);
}

const event = (timestamp: number, arrival: number, more: Partial<EventSample> = {}): EventSample => ({
  ...{ key: 'a', timestamp, arrival, watermark: 'min', late: false },
  ...more,
});

test('windows are open, fired or closed by the watermark, to the millisecond', () => {
  const { windows } = timeline({ sizeMs: 10, allowedLatenessMs: 10 }, [
    { at: 900, watermark: 9, samples: [event(1, 100), event(10, 101)] },
    { at: 901, watermark: 19, samples: [event(20, 200)] },
  ]);
  expect(windows).toEqual([
    { start: 0, end: 10, state: 'closed', firedAt: 101, closedAt: 200 },
    { start: 10, end: 20, state: 'fired', firedAt: 200 },
    { start: 20, end: 30, state: 'open' },
  ]);
});

test("the line stays down while another input holds the window's watermark", () => {
  const { line } = timeline({}, [
    { at: 1, watermark: 5, samples: [event(50, 100, { watermark: 3 }), event(90, 110, { watermark: 49 })] },
    { at: 300, watermark: 89, samples: [] },
  ]);
  expect(line).toEqual([
    { at: 100, watermark: 3 },
    { at: 110, watermark: 5 },
    { at: 300, watermark: 89 },
  ]);
});

test('sliding windows are those that hold a sample, also before 1970 and with an offset', () => {
  const batch = { at: 1, watermark: 'min' as const, samples: [event(-3, 1), event(-2, 2), event(40, 3)] };
  const { windows } = timeline({ sizeMs: 10, slideMs: 5, offsetMs: 1 }, [batch]);
  expect(windows.map(({ start }) => start)).toEqual([-9, -4, 31, 36]);
  expect(timeline({ sizeMs: 86_400_000, slideMs: 1 }, [batch]).windows).toHaveLength(200);
});

test('sessions are drawn by key, without late events', () => {
  const samples = [
    event(0, 1),
    event(18, 2),
    event(9, 3),
    event(5, 4, { key: 'b' }),
    event(-50, 5, { late: true }),
  ];
  expect(
    timeline({ sizeMs: undefined, gapMs: 10 }, [{ at: 1, watermark: 14, samples }]).windows,
  ).toMatchObject([
    { key: 'b', start: 5, end: 15, state: 'closed' },
    { key: 'a', start: 0, end: 28, state: 'open' },
  ]);
});

test('a busy job is thinned over its whole span, and keeps its late events', () => {
  const samples = Array.from({ length: 9000 }, (_, n) =>
    event(NOON + n * 7, NOON + n * 10, { late: n % 500 === 0 }),
  );
  const shown = timeline({}, [{ at: 1, watermark: NOON, samples }]).samples;
  expect(shown).toHaveLength(1000);
  expect(shown.filter(({ late }) => late)).toHaveLength(18);
  for (let tenth = 0; tenth < 10; tenth++)
    expect(
      shown.filter(({ arrival }) => Math.floor((arrival - NOON) / 9000) === tenth).length,
    ).toBeGreaterThan(50);
});
