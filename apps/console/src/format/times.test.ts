import { afterEach, expect, test, vi } from 'vitest';
import { Times } from './times.js';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

test('local time follows a change of the clocks, and UTC does not', () => {
  vi.stubEnv('TZ', 'Europe/Berlin');
  const instants = ['2026-03-29T00:30:00Z', '2026-03-29T01:30:00Z'];
  expect(instants.map((at) => new Times('local').clock(at))).toEqual(['01:30:00', '03:30:00']);
  expect(instants.map((at) => new Times('utc').clock(at))).toEqual(['00:30:00', '01:30:00']);
});

test('a range has the date and the milliseconds only where they are needed', () => {
  vi.setSystemTime('2026-01-01T15:00:00Z');
  const times = new Times('utc');
  expect(times.range('2026-01-01T12:00:00Z', '2026-01-01T12:00:10Z')).toBe('12:00:00 to 12:00:10');
  expect(times.range('2026-01-01T12:00:00Z', '2026-01-01T12:00:01.5Z')).toBe('12:00:00.000 to 12:00:01.500');
  expect(times.range('2020-05-01T00:00:00Z', '2020-05-02T00:00:00Z')).toBe(
    '2020-05-01 00:00:00 to 2020-05-02 00:00:00',
  );
});

test('a time that no Date can hold does not throw', () => {
  expect(new Times('utc').date(Number.MAX_SAFE_INTEGER)).toMatch(/^\+27\d{4}-/);
  expect(new Times('utc').date('soon')).toBe('soon');
});
