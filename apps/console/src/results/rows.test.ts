import { expect, test } from 'vitest';
import { linesOf, numberFields, valueFields } from './rows.js';

const bounds = (start: number, end: number) => ({
  windowStart: new Date(start).toISOString(),
  windowEnd: new Date(end).toISOString(),
});
const row = (key, start, end, n, more = {}) => ({
  key,
  ...bounds(start, end),
  timing: 'on-time',
  n,
  ...more,
});

test('a later row corrects an earlier one, and a merged session replaces its parts', () => {
  const rows = [row('a', 0, 10, 1), row('a', 18, 28, 1), row('b', 0, 10, 4), row('b', 0, 10, 5)];
  rows.push(row('a', 0, 28, 3, { replaces: [bounds(0, 10), bounds(18, 28)] }));
  expect(linesOf(rows, 'n', 6)).toEqual({
    at: [10, 28],
    keys: 2,
    lines: [
      { key: 'a', values: [undefined, 3] },
      { key: 'b', values: [5, undefined] },
    ],
  });
});

test('the keys with the greatest totals are drawn, and 1 is not "1"', () => {
  const { lines, keys } = linesOf([row(1, 0, 10, 7), row('1', 0, 10, 9), row('c', 0, 10, 2)], 'n', 2);
  expect([keys, ...lines.map(({ key }) => key)]).toEqual([3, '1', 1]);
});

test('a long time without results breaks the line', () => {
  const rows = [10, 20, 30, 40, 9000].map((end) => row('a', end - 10, end, 1));
  expect(linesOf(rows, 'n', 6).lines[0]!.values).toEqual([1, 1, 1, 1, null, 1]);
});

test('records that are no rows of a window get no chart, and a table only if they have fields', () => {
  expect(numberFields([row('a', 0, 10, 1, { top: [] })])).toEqual(['n']);
  expect(numberFields([{ n: 1 }, null, 'text'])).toEqual([]);
  expect(valueFields([{ key: 'a', n: 1 }])).toEqual(['key', 'n']);
  expect(valueFields([{ n: 1 }, 7])).toBeUndefined();
});
