import { describe, expect, test } from 'vitest';
import { readAll } from '../../../test/support/reading.js';
import type { ReadOptions } from './read-options.js';

const read = (text: string, options: ReadOptions = {}) => readAll(text, { name: 'a.csv', ...options });

/** The values of a column that is written as `cells`, beside a column of ids. */
async function column(cells: string[], options: ReadOptions = {}, separator = ';') {
  const rows = cells.map((cell, index) => `${index}${separator}${cell}\n`);
  const { records, ...rest } = await read(`id${separator}x\n${rows.join('')}`, options);
  return { values: records.map((record: any) => record.x), ...rest };
}

describe('a table', () => {
  const RECORDS = [
    { day: '2026-01-01', shop: 'a', sold: 1.5 },
    { day: '2026-01-02', shop: 'b', sold: 20 },
  ];
  const BODY = '2026-01-01,a,1.5\n2026-01-02,b,20\n';
  const CLEAN = `day,shop,sold\n${BODY}`;

  test.each([
    ['semicolons', CLEAN.replaceAll(',', ';')],
    ['tabs', CLEAN.replaceAll(',', '\t')],
    ['bars', CLEAN.replaceAll(',', '|')],
    ['semicolons and decimal commas', CLEAN.replaceAll(',', ';').replace('.', ',')],
    ['a line that names the separator', `sep=~\n${CLEAN.replaceAll(',', '~')}`],
    ['every cell in quotes', CLEAN.replace(/[^,\n]+/g, '"$&"')],
    ['spaces around cells', CLEAN.replaceAll(',', ' , ')],
    ['spaces before quotes', CLEAN.replace(/,([^,\n]+)/g, ', "$1"')],
    ['a separator after each row', CLEAN.replaceAll('\n', ',\n')],
    ['rows of bare separators', `${CLEAN},,\n,,\n`],
    ['a title', `Sales\n\n${CLEAN}`],
    ['a title with commas', `Sales, by shop\n${CLEAN}`],
    ['a padded title', `Sales,,\n,,\n${CLEAN}`],
    ['details of the export', `Exported,2026-02-01,\nBy,someone,\n${CLEAN}`],
    ['comments', `# made by a script\n# on some day\n${CLEAN}`],
    ['a row of group names', `where,,how much\n${CLEAN}`],
    ['its header again', `day,shop,sold\n2026-01-01,a,1.5\n\ufeffday,shop,sold\n2026-01-02,b,20\n`],
  ])('with %s', async (_, text) => {
    expect(await readAll(text)).toMatchObject({ records: RECORDS, bad: [] });
  });

  test('says that it took lines for a title, and can be told otherwise', async () => {
    expect((await read(`Sales\n\n${CLEAN}`)).notices).toEqual([expect.stringContaining('starts on line 3')]);
    expect(await read(`a,b,c\n${CLEAN}`, { skipLines: 1 })).toMatchObject({ records: RECORDS, notices: [] });
  });

  test('of two columns finds its header below details of the same width', async () => {
    const { records } = await read(
      'Source,plant\nExported,2026-02-01\n\ntime,value\n2026-01-01,1\n2026-01-02,2\n',
    );
    expect(records).toEqual([
      { time: '2026-01-01', value: 1 },
      { time: '2026-01-02', value: 2 },
    ]);
  });

  test('of words alone keeps every row', async () => {
    expect((await read('Title\na,b\nx,y\n\nz,w\n')).records).toEqual([
      { a: 'x', b: 'y' },
      { a: 'z', b: 'w' },
    ]);
    expect((await read(',b,c\nx,y,z\nu,v,w\n')).records).toHaveLength(2);
  });

  test('does not take a bad first row for its header', async () => {
    expect((await read('time,key\nsoon,a\n1,b\n2,c\n')).records).toHaveLength(3);
    expect((await read('time,key\n\nsoon,a\n\n1,b\n\n2,c\n')).records).toHaveLength(3);
  });

  test('with no header loses no row, and says so', async () => {
    const { records, notices } = await read(BODY);
    expect(records[0]).toEqual({ column1: '2026-01-01', column2: 'a', column3: 1.5 });
    expect(notices).toEqual([expect.stringContaining('no header')]);
    expect((await read(BODY, { columns: ['day', 'shop', 'sold'] })).records).toEqual(RECORDS);
    expect((await read(CLEAN, { columns: ['d', 's', 'n'], header: true })).records[0]).toEqual({
      d: '2026-01-01',
      s: 'a',
      n: 1.5,
    });
    expect((await read('shop,2025\na,1\n', { header: true })).records).toEqual([{ shop: 'a', 2025: 1 }]);
  });

  test('keeps columns whose names are odd, doubled or absent', async () => {
    const { records } = await read(',a,a,__proto__,"x""\ny"\n0,1,2,3,4\n');
    expect(JSON.stringify(records)).toBe('[{"column1":0,"a":1,"a_2":2,"__proto__":3,"x\\"\\ny":4}]');
  });

  test('counts the lines inside quotes', async () => {
    const reading = await read('n,text\n1,"a\r\nb,""c"""\n2,5" disk\n');
    expect(reading).toMatchObject({ records: [{ text: 'a\r\nb,"c"' }, { text: '5" disk' }], lines: [2, 4] });
  });

  test.each([
    ['2,"open', 'not closed'],
    ['2,"a"b', 'follows its closing quote'],
    ['2,a,b', 'has 3 cells'],
    ['2', 'padShortRows'],
  ])('loses only the row %s', async (row, reason) => {
    expect(await read(`n,text\n1,a\n${row}\n3,b\n4,"c"\n`)).toMatchObject({
      records: [{ n: 1 }, { n: 3 }, { n: 4, text: 'c' }],
      bad: [{ line: 3, raw: row, reason: expect.stringContaining(reason) }],
    });
  });

  test.each(['a,b\nx,y,z\n', 'a,b\nx,y\nu,v,w\n', 'a,b\nx,y,z\n1,y\n2,y\n'])(
    'does not take the long row of %j for its header',
    async (text) => {
      expect(await read(text)).toMatchObject({
        bad: [{ reason: expect.stringContaining('has 3 cells') }],
        notices: [],
      });
    },
  );

  test('points out a row of totals, and digits that a spreadsheet has cut', async () => {
    expect((await read(`${CLEAN}Total,,21.5\n`)).notices).toEqual([
      expect.stringContaining("a spreadsheet's totals"),
    ]);
    expect((await column(['1.76723E+12'])).notices).toEqual([
      expect.stringContaining('digits are then lost'),
    ]);
  });

  test('pads short rows when told to', async () => {
    expect((await read('a,b\n1,2\n3\n', { padShortRows: true })).records[1]).toEqual({ a: 3, b: null });
  });
});

describe('a cell', () => {
  test('is a number if it plainly is one, quoted or not', async () => {
    const cells = [
      '0',
      '-0',
      '"12"',
      '1.50',
      '.5',
      '-1e3',
      '74.93588199999998',
      '0.10000000000000001',
      '9007199254740991',
    ];
    expect((await column(cells)).values).toEqual([
      0, 0, 12, 1.5, 0.5, -1000, 74.93588199999998, 0.1, 9007199254740991,
    ]);
  });

  test.each([
    '007',
    '1234567890123456789',
    '9007199254740993',
    '1e999',
    '0.12345678901234567890123',
    '0x10',
    '+4930123',
    '10.100.200.123',
    '555 123 456',
    '1.2.3',
    'true',
    '12%',
  ])('%s stays text', async (cell) => expect((await column([cell, cell])).values).toEqual([cell, cell]));

  test('keeps the zeros that a spreadsheet was told to keep', async () => {
    expect((await column(['="007"', '"=""12"""'])).values).toEqual(['007', '12']);
  });

  test.each<[string[], number[]]>([
    [
      ['1,5', '1.500', '1.234,5'],
      [1.5, 1500, 1234.5],
    ],
    [
      ['1.5', '1,500', '1,234.5', '12,34,567'],
      [1.5, 1500, 1234.5, 1234567],
    ],
    [
      ['1\u00a0234,5', '2\u202f000', '3 000'],
      [1234.5, 2000, 3000],
    ],
    [["1'234.5"], [1234.5]],
    [
      ['0,125', '1,500'],
      [0.125, 1.5],
    ],
    [['1,5E+03'], [1500]],
    [
      ['−1.5', '(2.5)', '3.5-', '１２'],
      [-1.5, -2.5, -3.5, 12],
    ],
    [
      ['$1,200.50', '-$3', '($4.00)'],
      [1200.5, -3, -4],
    ],
    [
      ['1,50 €', '2 €'],
      [1.5, 2],
    ],
  ])('is read as its column writes numbers: %j', async (cells, values) => {
    expect((await column(cells)).values).toEqual(values);
  });

  test('that could be a thousand or one stays text until it is settled', async () => {
    expect(await column(['1,500', '2'])).toMatchObject({
      values: ['1,500', 2],
      notices: [expect.stringContaining('set "decimal"')],
    });
    expect((await column(['1,500'], { decimal: ',' })).values).toEqual([1.5]);
    expect((await column(['1,500'], { decimal: '.' })).values).toEqual([1500]);
    expect(await column(['1.500'])).toMatchObject({
      values: [1.5],
      notices: [expect.stringContaining('If it is 1500')],
    });
    expect((await column(['1.500'], { decimal: ',' })).values).toEqual([1500]);
    expect(await column(['"1,500"'], {}, ',')).toMatchObject({
      values: [1500],
      notices: [expect.stringContaining('1,234 is 1234')],
    });
  });

  test('in another currency is not added to the rest', async () => {
    expect((await column(['$1', '$2', '€3'])).values).toEqual([1, 2, '€3']);
  });

  test('is missing if it is empty, or NA among numbers', async () => {
    expect((await column(['1', '', 'NA', '"NA"', '#N/A', 'NaN'])).values).toEqual([
      1,
      null,
      null,
      null,
      null,
      null,
    ]);
    expect((await column(['1', '-999', 'NA'], { missing: ['-999'] })).values).toEqual([1, null, 'NA']);
  });

  test('is Namibia among other words, unless only it lacks quotes', async () => {
    expect(await column(['DE', 'NA'])).toMatchObject({
      values: ['DE', 'NA'],
      notices: [expect.stringContaining('"missing"')],
    });
    expect((await column(['"DE"', 'NA', '"NA"'])).values).toEqual(['DE', null, 'NA']);
  });

  test('has the type that is set for its column', async () => {
    expect((await column(['1.10', 'NA'], { types: { X: 'text' } })).values).toEqual(['1.10', 'NA']);
    expect((await column(['TRUE', 'no'], { types: { x: 'boolean' } })).values).toEqual([true, false]);
    expect(await column(['007', 'many'], { types: { x: 'number' } })).toMatchObject({
      values: [7],
      bad: [{ line: 3 }],
    });
    await expect(column(['1'], { types: { y: 'text' } })).rejects.toThrow('the columns are "id", "x"');
  });
});
