import { expect, test } from 'vitest';
import { locate, syntaxMistake } from './job-text.js';

const TEXT =
  '{ "nodes": [{ "id": "a" }, { "window": { "size": "10x" }, "aggregates": { "a.b": { "fn": 7 } } }] }';

test.each([
  ['nodes[1].window.size', '"size": "10x"'],
  ['nodes[1].window.gap', '"window"'],
  ['nodes[1].aggregates.a.b.fn', '"fn": 7'],
  ['nodes[10].id', '"nodes"'],
  ['', '{'],
])('a mistake at %j marks %s', (path, marked) => {
  const { from, to } = locate(TEXT, { path, message: '' });
  expect(TEXT.slice(from, to)).toBe(marked);
});

test('text that is no JSON gets the line of its first mistake', () => {
  expect(syntaxMistake(TEXT)).toBeUndefined();
  expect(syntaxMistake('{\n"a": 1\n"b": 2 }')).toMatchObject({
    path: 'line 3',
    message: 'A comma is missing before this.',
  });
  for (const text of ['', '{ "a": 1, }', '{} // note', "{ 'a': 1 }", '{} {}'])
    expect(syntaxMistake(text), text).toBeDefined();
});
