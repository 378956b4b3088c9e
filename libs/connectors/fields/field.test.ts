import { expect, test } from 'vitest';
import { field, requiredField } from './field.js';

test.each<[string, unknown, unknown]>([
  ['a.b', { 'a.b': 1, a: { b: 2 } }, 1],
  ['a.b', { 'A.B': 1, a: { b: 2 } }, 2],
  ['a.b', { ' A.B ': 1 }, 1],
  ['a.b', { A: { 'B ': 2 } }, 2],
  ['items.0.id', { items: [{ id: 7 }] }, 7],
  ['time', { TIME: 1, time: 2 }, 2],
  ['time', { TIME: 1, time: null }, null],
  ['caf\u00e9', { 'cafe\u0301': 1 }, 1],
  ['line', 'some text', 'some text'],
  ['length', 'some text', undefined],
  ['a.b', { a: null }, undefined],
  ['constructor', {}, undefined],
  ['a.__proto__', { a: {} }, undefined],
  ['__proto__', JSON.parse('{"__proto__":1}'), 1],
  ['map', [1], undefined],
])('%s of %j is %j', (name, record, value) => {
  expect(field(name)(record)).toBe(value);
});

test('a field that must be there lists those that are', () => {
  const read = requiredField('id', 'key');
  expect(() => read({ user: { name: 'a' }, at: 1 })).toThrow(
    'no field "id" for its key. The fields are "user.name", "at".',
  );
  expect(() => read({ id: null })).toThrow('"id" is empty');
  expect(read({ id: 0 })).toBe(0);
});
