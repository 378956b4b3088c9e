import { expect, test } from 'vitest';
import type { JobPlan } from '#core/graph/plan.js';
import { StallWatch, TURN_CELL } from './stall-watch.js';

const plan = {
  settings: { stallTimeoutMs: 2000 },
  nodes: [{ id: 'in' }, { id: 'loop' }],
} as unknown as JobPlan;

/** The second at which a stall is found, within a minute. */
function watch(eachSecond: (pulse: Int32Array) => unknown) {
  const stalls = new StallWatch(plan);
  for (let second = 0; second < 60; second++) {
    eachSecond(stalls.pulse);
    const failure = stalls.check(1000);
    if (failure) return { second, ...failure };
  }
  return undefined;
}

test('names a step that does not return', () => {
  expect(watch((pulse) => (pulse[1] = 1))).toMatchObject({ second: 2, cause: 'stall', node: 'loop' });
});

test('finds a loop outside the steps too, but later', () => {
  expect(watch(() => undefined)).toMatchObject({ second: 15, node: undefined });
});

test('neither a busy thread nor an idle one is stalled', () => {
  expect(watch((pulse) => pulse.set([pulse[0]! + 1, 1]))).toBeUndefined();
  expect(watch((pulse) => pulse[TURN_CELL]!++)).toBeUndefined();
});
