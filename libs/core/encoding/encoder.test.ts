import { deepStrictEqual } from 'node:assert';
import { describe, expect, test } from 'vitest';
import { seededRandom, type SeededRandom } from '../testing/seeded-random.js';
import { copy, copyWherePossible } from './copy.js';
import { Decoder } from './decoder.js';
import { Encoder } from './encoder.js';
import { toJsonText } from './json-text.js';
import { preview } from './preview.js';

const LEAVES = [
  ...[
    undefined,
    null,
    true,
    false,
    0,
    -0,
    127,
    128,
    2 ** 28 - 1,
    2 ** 28,
    -1,
    0.1,
    NaN,
    Infinity,
    2 ** 53,
    -(10n ** 30n),
  ],
  ...['', 'a', 'key-1', 'é', '\0', '😀', '\ud83d', 'x'.repeat(32), 'x'.repeat(33), 'ü'.repeat(500)],
  ...[
    new Date(0),
    new Date(-1e12),
    Buffer.from([0, 255]),
    new Uint8Array([1, 2, 3]).subarray(1),
    new Float64Array([0.5]),
    new ArrayBuffer(3),
  ],
];
const NAMES = ['a', 'b', '0', '', '__proto__', 'constructor', '"}; throw 1; ({"', '\u2028'];

function anyValue(random: SeededRandom, depth = 0): unknown {
  if (depth > 3 || random.chance(0.4)) return random.pick(LEAVES);
  const items = Array.from({ length: random.int(0, 3) }, () => anyValue(random, depth + 1));
  const fields = () => Object.fromEntries(items.map((item) => [random.pick(NAMES), item]));
  return random.pick([
    () => items,
    fields,
    fields,
    () => Object.setPrototypeOf(fields(), null),
    () => new Set(items),
    () => new Map(items.entries()),
  ])();
}

function throughBytes(values: unknown[]) {
  const encoder = new Encoder();
  for (const value of values) encoder.value(value);
  const decoder = new Decoder(encoder.take());
  return values.map(() => decoder.value());
}

describe.each([
  ['encoding', throughBytes],
  ['copying', (values: unknown[]) => values.map(copy)],
])('%s', (_name, roundTrip) => {
  test('gives any storable value back the same', () => {
    for (let seed = 1; seed <= 200; seed++) {
      const random = seededRandom(seed);
      const values = Array.from({ length: 20 }, () => anyValue(random));
      // Three times, as an object's shape is read in another way once it repeats.
      deepStrictEqual(
        roundTrip([...values, ...values, ...values]),
        [...values, ...values, ...values],
        `seed ${seed}`,
      );
    }
  });

  test('shares nothing with the original', () => {
    const original = {
      list: [{ n: 1 }],
      map: new Map([['k', [1]]]),
      at: new Date(5),
      bytes: new Uint8Array(1),
    };
    const [made] = roundTrip([original]) as [typeof original];
    original.list[0].n = original.map.get('k')[0] = original.bytes[0] = original.at.setTime(9);
    expect(made).toEqual({
      list: [{ n: 1 }],
      map: new Map([['k', [1]]]),
      at: new Date(5),
      bytes: new Uint8Array(1),
    });
  });

  test('names what could not come back', () => {
    class Money {}
    const cycle = { self: {} };
    cycle.self = cycle;
    expect(() => roundTrip([{ price: new Money() }])).toThrow('an instance of Money');
    expect(() => roundTrip([[() => 1]])).toThrow('holds a function');
    expect(() => roundTrip([new Map([[1, Symbol()]])])).toThrow('holds a symbol');
    expect(() => roundTrip([/x/])).toThrow('an instance of RegExp');
    expect(() => roundTrip([cycle])).toThrow('contains itself');
  });
});

test('short strings that share a place in the cache stay apart', () => {
  const texts = Array.from({ length: 100_000 }, (_, index) => `k${index}`);
  expect(throughBytes([...texts, ...texts]).join()).toBe([...texts, ...texts].join());
});

test('the lenient copy shares only what cannot be stored', () => {
  const original = { url: new URL('http://localhost/'), list: [1] };
  const made = copyWherePossible(original);
  expect([made.url === original.url, made.list === original.list]).toEqual([true, false]);
});

test('JSON text has the nearest form of what JSON lacks', () => {
  const record = {
    at: new Date(0),
    id: 2n ** 64n,
    tags: new Set(['a']),
    by: new Map([[1, 2]]),
    bytes: Buffer.from('hi'),
  };
  expect(toJsonText(record)).toBe(
    '{"at":"1970-01-01T00:00:00.000Z","id":"18446744073709551616","tags":["a"],"by":[[1,2]],"bytes":"aGk="}',
  );
});

test('a preview is small whatever it shows', () => {
  const wide = Array.from({ length: 1000 }, () => Array.from({ length: 1000 }, () => 'x'.repeat(10)));
  expect(JSON.stringify(preview(wide)).length).toBeLessThan(50_000);
  expect(preview([1, new Set([2n])])).toEqual([1, ['2']]);
});
