import { expect, test } from 'vitest';
import { parseDuration } from '#core/time/duration.js';
import { countOf, formatBytes, formatRate, formatSetting, formatShare, formatSpan } from './quantities.js';

test.each([
  [0, '0 ms'],
  [999.6, '1 s'],
  [4240, '4.2 s'],
  [119_000, '119 s'],
  [119_600, '2 min'],
  [3 * 3_600_000, '3 h'],
  [-2500, '-2.5 s'],
  [400 * 86_400_000, '400 d'],
])('%d ms reads as %s', (ms, text) => {
  expect(formatSpan(ms).replace('\u00a0', ' ')).toBe(text);
});

test('a share is never rounded to none or to all', () => {
  expect([0, 0.00001, 0.256, 0.99999, 1].map(formatShare)).toEqual([
    '0%',
    '<0.1%',
    '25.6%',
    '>99.9%',
    '100%',
  ]);
});

test('sizes, rates and counts have three digits and the right unit', () => {
  expect([0, 999, 999_700, 1_234_567].map(formatBytes)).toEqual(['0 B', '999 B', '1 MB', '1.23 MB']);
  expect([0, 0.26, 14.96, 2_340_000].map(formatRate)).toEqual(['0/s', '0.3/s', '15/s', '2.34M/s']);
  expect([1, 12_000].map((count) => countOf(count, 'event'))).toEqual(['1 event', '12,000 events']);
});

test('a setting reads back as the very same duration', () => {
  const durations = [0, 250, 1001, 3660, 15_400, 300_000];
  expect(durations.map(formatSetting)).toEqual(['0s', '250ms', '1.001s', '3.66s', '15.4s', '5m']);
  expect(durations.map(formatSetting).map(parseDuration)).toEqual(durations);
});
