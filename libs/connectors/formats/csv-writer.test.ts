import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { columnsOf, csvLine, csvRow } from './csv-writer.js';

test('another parser reads back what was written', () => {
  const cells = ['a,b', 'say "x"', 'two\nlines', ' spaced ', 'a;b', ''];
  expect(parse(csvLine(cells))).toEqual([cells]);
});

test.each(['=1+1', '+1', '-1+1', '@SUM(A1)', '\t=1', '\r=1', '  =1', '＝1', 'a;=1', 'a\t@b', 'a\n=1'])(
  '%j starts no formula, by whichever separator it is opened',
  (text) => {
    const pieces = csvLine([text]).split(/[,;\t\r\n]/);
    expect(pieces.filter((piece) => /^["\s]*[=+\-@＝]/.test(piece))).toEqual([]);
    expect(parse(csvLine([text]))[0]![0]!.replaceAll("'", '')).toBe(text);
  },
);

test('a negative number is no formula, and other values take their JSON form', () => {
  expect(csvLine([-1.5, -2n, true, null, new Date(0), { a: [1] }])).toBe(
    '-1.5,-2,true,,1970-01-01T00:00:00.000Z,"{""a"":[1]}"\r\n',
  );
});

test('rows have the fields of all records', () => {
  const records = [{ a: 1 }, { constructor: 2 }, 'text'];
  const columns = columnsOf(records);
  expect(columns).toEqual(['a', 'constructor', 'value']);
  expect(records.map((record) => csvRow(record, columns))).toEqual(['1,,\r\n', ',2,\r\n', ',,text\r\n']);
});
