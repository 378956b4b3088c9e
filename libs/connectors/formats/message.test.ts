import { expect, test } from 'vitest';
import { messageDecoder } from './message.js';

test('a message is JSON if it starts like it, and else text', () => {
  const decode = messageDecoder();
  expect(decode(Buffer.from('\ufeff{"id":1234567890123456789}'))).toEqual({ id: '1234567890123456789' });
  expect(decode('[1,2]')).toEqual([1, 2]);
  expect(decode('[INFO] ready')).toBe('[INFO] ready');
  expect(() => decode('{"a":')).toThrow('not JSON');
  expect(() => decode(Uint8Array.of(0x63, 0xe9))).toThrow('not UTF-8');
});

test('a message with columns is one row of CSV', () => {
  const decode = messageDecoder({ columns: ['key', 'n'], types: { key: 'text' } });
  expect(decode('12,"3"\n')).toEqual({ key: '12', n: 3 });
  expect(() => decode('a,1\nb,2')).toThrow('more than one row');
  expect(() => decode('a')).toThrow('has 1 cell');
  expect(() => messageDecoder({ format: 'csv' })).toThrow('"columns"');
});
