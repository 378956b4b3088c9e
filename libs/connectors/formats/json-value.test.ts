import { expect, test } from 'vitest';
import { MAX_NESTING } from './limits.js';
import { parseJson } from './json-value.js';

test('a whole number that would lose a digit comes as text, wherever it stands', () => {
  const text = String.raw`{"id":1234567890123456789,"in":[-9007199254740993,9007199254740991],"say":"\"1234567890123456789\\","far":1e999}`;
  expect(parseJson(text)).toEqual({
    id: '1234567890123456789',
    in: ['-9007199254740993', 9007199254740991],
    say: '"1234567890123456789\\',
    far: '1e999',
  });
});

test('a long fraction stays a number', () => {
  expect(parseJson('[0.12345678901234567890]')).toEqual([0.12345678901234568]);
});

test('nesting has a limit', () => {
  const nested = (levels: number) => '['.repeat(levels) + ']'.repeat(levels);
  expect(JSON.stringify(parseJson(nested(MAX_NESTING)))).toBe(nested(MAX_NESTING));
  expect(() => parseJson(nested(MAX_NESTING + 1))).toThrow('limit of 100 levels');
  expect(() => parseJson(nested(100_000))).toThrow('limit of 100 levels');
});
