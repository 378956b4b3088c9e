import { expect, test } from 'vitest';
import { place, type World } from './placement.js';

const world = (more: Partial<World> = {}): World => ({
  now: 0,
  spanning: true,
  taskManagers: new Map([
    ['a', { state: 'active', slots: 4 }],
    ['b', { state: 'active', slots: 3 }],
    ['c', { state: 'leaving', slots: 8 }],
    ['d', { state: 'disconnected', slots: 8 }],
  ]),
  taken: () => new Map([['a', 2]]),
  ...more,
});

test('a job goes whole to the emptiest task manager, and spills over only if it must', () => {
  expect(place(2, world())).toEqual({ type: 'placed', placement: ['b', 'b'] });
  expect(place(4, world())).toEqual({ type: 'placed', placement: ['b', 'b', 'b', 'a'] });
});

test('a task manager that is leaving or may be dead gets nothing', () => {
  expect(place(6, world())).toEqual({ type: 'wanting', needed: 6, free: 5 });
});

test('without Redis a job needs all its slots in one task manager', () => {
  expect(place(4, world({ spanning: false }))).toEqual({ type: 'wanting', needed: 4, free: 3 });
});
