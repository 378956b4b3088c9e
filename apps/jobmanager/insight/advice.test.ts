import { expect, test } from 'vitest';
import { windowPlan } from '../../../test/insight/statuses.js';
import { adviceOf } from './advice.js';

test('adds up the subtasks, and lists the delay that is set among the others', () => {
  const seen = [
    { node: 'win', disorder: { events: 60, needed: [[3000, 4] as const, [4000, 2] as const], exact: true } },
    { node: 'win', disorder: { events: 40, needed: [[4500, 1] as const], exact: true } },
  ];
  const [advice] = adviceOf(windowPlan({ watermarks: { delayMs: 3000 } }), seen, () => 3).nodes;
  expect(advice).toMatchObject({ id: 'win', delayMs: 3000, events: 100, late: 3, keep99Ms: 4000 });
  expect(advice!.lateAt.slice(-4)).toEqual([
    { delayMs: 2000, late: 7 },
    { delayMs: 3000, late: 3 },
    { delayMs: 4000, late: 1 },
    { delayMs: 4500, late: 0 },
  ]);
});

test('has nothing to say of a window that has had no events', () => {
  const seen = [{ node: 'win', disorder: { events: 0, needed: [], exact: true } }];
  expect(adviceOf(windowPlan(), seen, () => 0)).toEqual({ nodes: [] });
});
