import { expect, it } from 'vitest';
import { safeLines, safeText } from './safe-text.js';
import { facts, table } from './table.js';

it('aligns by the width on screen, with numbers to the right', () => {
  const rows = [
    ['東京', 1234567, null],
    ['a', 7, 'x'],
  ];
  expect(table(['key', 'events', 'note'], rows).split('\n')).toEqual([
    'KEY      EVENTS  NOTE',
    '東京  1,234,567  -',
    'a             7  x',
  ]);
});

it('leaves out a fact that has no value', () => {
  expect(facts({ Name: 'a', Checkpoint: undefined, Id: 'b' })).toBe('Name  a\nId    b');
});

it('lets no cell command the terminal or start a row', () => {
  expect(table(['key'], [['\x1b[2J\x9b\r\n\u202e']])).toBe('KEY\n\\u001b[2J\\u009b\\u000d\\u000a\\u202e');
  expect(safeLines('a\n\tb\x07')).toBe('a\n\tb\\u0007');
});

it('leaves JSON meaning the same', () => {
  const value = { text: 'a\x7f\x85\u2028\u202e\\\x9b' };
  expect(JSON.parse(safeText(JSON.stringify(value)))).toEqual(value);
});
