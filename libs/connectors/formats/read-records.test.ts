import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { readAll } from '../../../test/support/reading.js';
import { MAX_RECORD_BYTES } from './limits.js';
import { PAUSE } from './pauses.js';
import { readRecords } from './read-records.js';

const RECORDS = [
  { time: '2026-01-01T00:00:01Z', city: 'Zürich', price: 1234.5 },
  { time: '2026-01-01T00:00:02Z', city: 'Oslo', price: 2.25 },
  { time: '2026-01-01T00:00:12Z', city: 'Oslo', price: -3 },
];
const CSV = `time,city,price\n${RECORDS.map((record) => `${Object.values(record).join()}\n`).join('')}`;
const JSONL = RECORDS.map((record) => `${JSON.stringify(record)}\n`).join('');

describe.each([
  ['CSV', CSV],
  ['JSON lines', JSONL],
  ['a JSON array', JSON.stringify(RECORDS)],
  ['an indented JSON array', JSON.stringify(RECORDS, null, 2)],
  ['indented JSON objects', RECORDS.map((record) => JSON.stringify(record, null, 2)).join('\n')],
])('%s', (_, text) => {
  test.each<[string, string | Buffer]>([
    ['as it is', text],
    ['with a byte-order mark', `\ufeff${text}`],
    ['in UTF-16', iconv.encode(text, 'utf-16le', { addBOM: true })],
    ['in big-endian UTF-16', iconv.encode(text, 'utf-16be', { addBOM: true })],
    ['in UTF-16 with no mark', iconv.encode(text, 'utf-16le')],
    ['in UTF-32', iconv.encode(text, 'utf-32le', { addBOM: true })],
    ['in windows-1252', iconv.encode(text, 'windows-1252')],
    ['with CRLF', text.replaceAll('\n', '\r\n')],
    ['with CR', text.replaceAll('\n', '\r')],
    ['with mixed line ends', text.replace('\n', '\r\n').replace(/(?<!\r)\n/, '\r')],
    ['with no last line end', text.trimEnd()],
    ['with blank lines', `\n${text.replaceAll('\n', '\n \n')}\n\n`],
    ['gzipped', gzipSync(text)],
    ['gzipped in two members', Buffer.concat([gzipSync(text.slice(0, 20)), gzipSync(text.slice(20))])],
    ['gzipped in UTF-16', gzipSync(iconv.encode(text, 'utf-16le', { addBOM: true }))],
  ])('%s', async (_, bytes) => {
    expect(await readAll(bytes)).toMatchObject({ records: RECORDS, bad: [] });
  });
});

describe('the format', () => {
  test.each([
    ['hello world\nto be, or not\nthe end\n'],
    ['[INFO] ready\n[WARN] slow, very\n[INFO] done\n'],
    ['[2026-01-01 10:00] ready\n'],
    ['1.2.3.4 - - [10/Oct/2000:13:55:36 -0700] "GET / HTTP/1.0" 200 2326\n'],
  ])('is plain lines for %j', async (text) => {
    expect((await readAll(text)).records).toEqual(text.trimEnd().split('\n'));
  });

  test('follows the content where the name is wrong, and the setting over both', async () => {
    expect((await readAll(JSONL, { name: 'a.csv' })).records).toEqual(RECORDS);
    expect((await readAll(JSON.stringify(RECORDS), { name: 'a.jsonl' })).records).toEqual(RECORDS);
    expect((await readAll(JSONL, { format: 'lines' })).records).toEqual(JSONL.trimEnd().split('\n'));
  });

  test('follows the name where the content does not say', async () => {
    expect((await readAll('id\n1\n', { name: 'A.CSV' })).records).toEqual([{ id: 1 }]);
    expect((await readAll('id\n1\n', { mediaType: 'text/csv' })).records).toEqual([{ id: 1 }]);
    expect((await readAll('1\n"a"\n[2]\n', { name: 'a.ndjson' })).records).toEqual([1, 'a', [2]]);
    expect((await readAll('[1,2]\n', { name: 'a.jsonl' })).records).toEqual([[1, 2]]);
    expect((await readAll('[1,2]\n', { name: 'a.json' })).records).toEqual([1, 2]);
    expect((await readAll('oops\n', { mediaType: 'application/json' })).bad).toHaveLength(1);
  });

  test.each(['', '\n\n', '\ufeff', '[]', 'a,b\n'])(
    'does not matter for %j, which has no record',
    async (text) => {
      expect(await readAll(text, { name: 'a.csv' })).toMatchObject({ records: [], bad: [] });
    },
  );

  test('is named for what is no text', async () => {
    await expect(readAll('PK\x03\x04rest')).rejects.toThrow('save the sheet as CSV');
    await expect(readAll(gzipSync(CSV).subarray(0, 40))).rejects.toThrow('gzip data is damaged or cut short');
  });
});

describe('a code page', () => {
  test('is said when it is assumed, and has the euro sign', async () => {
    const { records, notices } = await readAll(iconv.encode('a,b\n1,café €\n2,thé\n', 'windows-1252'));
    expect(records).toEqual([
      { a: 1, b: 'café €' },
      { a: 2, b: 'thé' },
    ]);
    expect(notices).toEqual([expect.stringContaining('windows-1252, which gives "café"')]);
  });

  test.each([
    ['windows-1251', 'Москва'],
    ['gbk', '北京'],
    ['shift_jis', 'ポスト'],
    ['euc-kr', '서울'],
    ['windows-1253', 'Αθήνα'],
  ])('%s is not guessed, and is read when it is named', async (encoding, city) => {
    const bytes = iconv.encode(`n|city\n1|${city}\n2|${city}\n`, encoding);
    await expect(readAll(bytes)).rejects.toThrow('Set "encoding"');
    const expected = [
      { n: 1, city },
      { n: 2, city },
    ];
    expect((await readAll(bytes, { encoding })).records).toEqual(expected);
    expect((await readAll(bytes, { mediaType: `text/csv; charset=${encoding}` })).records).toEqual(expected);
  });

  test('that spoils one line keeps its bytes', async () => {
    const bad = Buffer.from('{"a":"\xff\xfe"}', 'latin1');
    const reading = await readAll(
      Buffer.concat([Buffer.from('{"a":"é"}\n'), bad, Buffer.from('\n{"a":"b"}')]),
    );
    expect(reading.records).toEqual([{ a: 'é' }, { a: 'b' }]);
    expect(reading.bad).toEqual([
      { line: 2, raw: Uint8Array.from(bad), reason: expect.stringContaining('not UTF-8') },
    ]);
  });
});

describe('a bad record', () => {
  test.each([
    ['{"a":\n{"a":1}\n{"a":2}\n', 1, '{"a":'],
    ['oops\n{"a":1}\n{"a":2}\n', 1, 'oops'],
    ['{"a":1}\r\n\r\n{"a":3},{"a":4}\r\n{"a":2}', 3, '{"a":3},{"a":4}'],
    ['[\n{"a":1},\n{"a":oops},\n{"a":2}\n]', 3, '{"a":oops}'],
    ['[\n{"a":1},\n{"a":2}\n', 4, ''],
  ])('in %j has its line and its text, and costs no other', async (text, line, raw) => {
    expect(await readAll(text)).toMatchObject({ records: [{ a: 1 }, { a: 2 }], bad: [{ line, raw }] });
  });

  test.each([
    ['{"a":1}\n', '{"a":2}\n'],
    ['a,b\n1,x\n', '2,y\n'],
  ])('that is too long names the limit, after %j', async (before, after) => {
    const { lines, bad } = await readAll(`${before}${'x'.repeat(2 * MAX_RECORD_BYTES)}\n${after}`);
    expect(bad).toEqual([
      { line: lines[0]! + 1, reason: expect.stringContaining('limit of 8 MiB'), raw: 'x'.repeat(1024) },
    ]);
    expect(lines).toEqual([lines[0], lines[0]! + 2]);
  });

  test('that is too long inside an array refuses the input', async () => {
    await expect(readAll(`[{"a":"${'x'.repeat(MAX_RECORD_BYTES)}"}]`)).rejects.toThrow('limit of 8 MiB');
  });
});

test('a live input gives its records at each pause, and holds back half a line', async () => {
  const seen: unknown[] = [];
  const chunks = ['a,b\n', '1,x\n2,', 'y\n'].flatMap((text) => [Buffer.from(text), PAUSE] as const);
  for await (const { records, unfinishedBytes } of readRecords(chunks)) seen.push(unfinishedBytes ?? records);
  expect(seen).toEqual([3, [{ a: 1, b: 'x' }], 2, [{ a: 2, b: 'y' }], 0]);
});
