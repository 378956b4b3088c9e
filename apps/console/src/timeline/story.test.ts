import { expect, test } from 'vitest';
import { Times } from '../format/times.js';
import { tellFate, tellState } from './story.js';

const plain = (text: string) => text.replaceAll('\u00a0', ' ');

test('the state names the earliest open window, and how far the watermark has to rise', () => {
  const windows = [20_000, 10_000].map((end) => ({ start: end - 10_000, end, state: 'open' }));
  expect(plain(tellState({ watermark: 6999, windows } as any, new Times('utc')))).toBe(
    'The window 1970-01-01 00:00:00 to 00:00:10 fires when the watermark rises another 3 s.',
  );
});

test('an event below the watermark is late only if its window had closed', () => {
  const fate = (timestamp, watermark, late) =>
    plain(tellFate({ key: 'a', arrival: 0, timestamp, watermark, late }));
  expect(fate(8000, 7999, false)).toBe('Counted: it came in time.');
  expect(fate(3000, 7999, false)).toBe('Counted: 5 s below the watermark, but its window had not closed.');
  expect(fate(3000, 10_999, true)).toBe('Late: 8 s below the watermark, and its window had closed.');
});
