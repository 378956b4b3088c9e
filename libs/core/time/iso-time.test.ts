import { expect, test } from 'vitest';
import { seededRandom } from '../testing/seeded-random.js';
import { isoTime } from './iso-time.js';

test('is what a Date writes, for any time', () => {
  const random = seededRandom(1);
  const times = [
    0,
    -1,
    59_999,
    60_000,
    8.64e15,
    -8.64e15,
    ...Array.from({ length: 2000 }, () => Math.round((random.next() - 0.5) * 10 ** random.int(3, 16))),
  ];
  expect(times.map(isoTime)).toEqual(times.map((time) => new Date(time).toISOString()));
});
