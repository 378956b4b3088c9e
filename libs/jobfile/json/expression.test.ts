import { expect, test } from 'vitest';
import { compileExpression } from './expression.js';

const RECORD = {
  n: 3,
  price: '2.5',
  city: 'Oslo',
  ok: 'TRUE',
  none: null,
  user: { id: 7 },
  'unit price': 4,
  tags: ['a'],
};
const evaluate = (text: string) => compileExpression(text).evaluate(RECORD);

test.each<[string, unknown]>([
  ['n * 2 + price', 8.5],
  ['-n mod 2', 1],
  ["user.id + 'unit price' + N", 14],
  ['round(10 / n, 2)', 3.33],
  ['1 < n <= 3 and not(city == "Rome")', true],
  ['n == "3" and ok == true and city != 3', true],
  ['city in("Oslo", "Rome") and "a" in tags', true],
  ['city < "Rome" and price < "10"', true],
  ['city ~= "^O"', true],
  ['if n > 5 then "many" else "few"', 'few'],
  ['concat(lower(city), "-", n)', 'oslo-3'],
  ['substring(city, 1, 3)', 'sl'],
  ['split("a b c", " ", -1)', 'c'],
  ['none + 1', null],
  ['absent * 2', null],
  ['absent > 0 or absent <= 0 or absent in (1, 2) or contains(absent, "a")', false],
  ['none == null and not exists(absent) and empty("")', true],
  ['coalesce(none, absent, n)', 3],
  ['(n, none)', [3, null]],
  ['constructor', null],
  ['__proto__ of user', null],
  ['user.constructor.name', null],
  ['"\\"); process.exit(); (\\""', '"); process.exit(); ("'],
])('%s is %j', (text, value) => expect(evaluate(text)).toEqual(value));

test.each([
  ['city * 2', '"Oslo", which is no number'],
  ['city + "x"', 'use concat'],
  ['n / 0', 'division by zero'],
])('%s rejects the record', (text, reason) => expect(() => evaluate(text)).toThrow(reason));

test.each([
  ['n > 1 && n < 5', 'Write "and"'],
  ["city == 'Oslo'", 'Write "Oslo" for the text'],
  ['lowr(city)', 'Did you mean "lower"?'],
  ['constructor("return process")', 'no function "constructor"'],
  ['contains(city)', 'at least 2'],
  ['city ~= "("', 'Invalid regular expression'],
  ['id == 1234567890123456789', 'double quotes'],
  ['n >', 'at its end'],
  ['n[0]', 'no expression'],
])('%s is refused with the job', (text, reason) => expect(() => compileExpression(text)).toThrow(reason));
