import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { JobError } from '#core/errors.js';
import { seededRandom } from '#core/testing/seeded-random.js';
import { readAll } from '../../../test/support/reading.js';
import { CsvRow } from './csv-row.js';
import { parseJson } from './json-value.js';
import { readRecords, resumeOffset } from './read-records.js';

type Random = ReturnType<typeof seededRandom>;

const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, index) => make(index));
const word = (random: Random) =>
  times(random.int(0, 6), () => random.pick([...'ab1é漢😀,;"\n\r\\{]'])).join('');
const quoted = (text: string) => (/[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

/** A file in some format, encoding and line end, with a few bytes spoilt now and then. */
function someFile(random: Random, rows: number): Buffer {
  const records = times(rows, (n) => ({
    n,
    text: random.chance(0.5) ? word(random) : 'plain',
    x: random.int(-999, 999) / 8,
  }));
  const end = () => random.pick(['\n', '\n', '\r\n', '\r', '\n\n']);
  const text = random.pick([
    () =>
      `Title${end()}n,text,x${end()}${records.map(({ n, text, x }) => `${n},${quoted(text)},${x}${end()}`).join('')}`,
    () => records.map((record) => JSON.stringify(record) + end()).join(''),
    () => JSON.stringify(records, null, random.pick([0, 1])),
    () => records.map(({ n }) => `line ${n} é${end()}`).join(''),
  ])();
  const bytes = iconv.encode(text, random.pick(['utf-8', 'utf-8', 'utf-16le']), {
    addBOM: random.chance(0.3),
  });
  if (random.chance(0.4))
    times(3, () => (bytes[random.int(0, bytes.length - 1)] = random.pick([0x22, 0x0a, 0x2c, 0xff, 0x7b])));
  return random.chance(0.2) ? gzipSync(bytes) : bytes;
}

function cut(random: Random, bytes: Buffer, most: number): Buffer[] {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1)!.length)
    chunks.push(bytes.subarray(at, at + random.int(1, most)));
  return chunks;
}

/** A refusal of the whole input is an outcome too. Any other error is a crash. */
const outcome = (chunks: Buffer[], options = {}) =>
  readAll(chunks, options).catch((error) =>
    error instanceof JobError ? error.message : Promise.reject(error),
  );

test('the same comes out however the bytes are cut into chunks', async () => {
  for (let seed = 0; seed < 100; seed++) {
    const random = seededRandom(seed);
    // Every tenth is longer than the sample, so that its records are parsed as the chunks come.
    const long = seed % 10 === 0;
    const bytes = someFile(random, long ? 5000 : random.int(1, 20));
    const whole = JSON.stringify(await outcome([bytes]));
    expect(JSON.stringify(await outcome(cut(random, bytes, long ? 300 : 4))) === whole, `seed ${seed}`).toBe(
      true,
    );
  }
});

test('reading goes on from any bookmark with exactly the rest', async () => {
  let resumed = 0;
  for (let seed = 0; seed < 25; seed++) {
    const random = seededRandom(seed);
    const bytes = someFile(random, 3500);
    const whole = await outcome([bytes]);
    if (typeof whole === 'string') continue;
    let [records, bad] = [0, 0];
    for await (const batch of readRecords(cut(random, bytes, 40_000))) {
      [records, bad] = [records + batch.records.length, bad + batch.unreadable.length];
      if (random.chance(0.5)) continue;
      const from = JSON.parse(JSON.stringify(batch.bookmark));
      const rest = await readAll(bytes.subarray(resumeOffset(from)), { from });
      const expected = [whole.records.slice(records), whole.lines.slice(records), whole.bad.slice(bad)];
      expect(
        JSON.stringify([rest.records, rest.lines, rest.bad]) === JSON.stringify(expected),
        `seed ${seed}`,
      ).toBe(true);
      resumed++;
    }
  }
  expect(resumed).toBeGreaterThan(30);
});

test('no bytes crash or hang a reader', async () => {
  const pieces = [
    ...'",;\t|\r\n{}[]:\\ 0-.e=\0',
    '\x1f\x8b',
    '\xff\xfe',
    '\xef\xbb\xbf',
    '\xe9',
    'sep=',
    '{"a":',
    'NA',
    '__proto__',
  ];
  const kinds = new Set<string>();
  for (let seed = 0; seed < 1500; seed++) {
    const random = seededRandom(seed);
    const text = times(random.int(0, 60), () =>
      random.chance(0.1) ? String.fromCharCode(random.int(0, 255)) : random.pick(pieces),
    );
    const options = { format: random.pick([undefined, undefined, 'csv', 'json', 'jsonl', 'lines']) };
    const bytes = Buffer.from(text.join(''), 'latin1');
    const result = await outcome([bytes], options);
    expect(await outcome(cut(random, bytes, 5), options), `seed ${seed}`).toEqual(result);
    kinds.add(typeof result === 'string' ? 'refused' : result.bad.length > 0 ? 'partly read' : 'read');
  }
  expect(kinds.size).toBe(3);
});

test('the fast way through JSON lines agrees with JSON.parse, also on what is nearly JSON', async () => {
  const random = seededRandom(1);
  const digits = (most: number) => times(random.int(0, most), () => random.int(0, 9)).join('');
  const value = () =>
    random.chance(0.6)
      ? random.pick(['', '', '-']) +
        digits(18) +
        random.pick(['', '', '', `.${digits(18)}`, `.${digits(4)}`, 'e2', '.1.1'])
      : random.pick([
          'true',
          'false',
          'null',
          'nul',
          'truely',
          '[1]',
          '""',
          '"a\tb"',
          '"\x7f"',
          JSON.stringify(word(random)),
          '"fourteen chars"',
        ]);
  const lines = times(20_000, (index) =>
    index % 2 ? `{"a":${value()},"b":${value()}}${random.pick(['', '', '', ' ', '}'])}` : '{"a":1,"b":"x"}',
  );
  const expected = lines.flatMap((line) => {
    try {
      return [parseJson(line)];
    } catch {
      return [];
    }
  });
  const { records, bad } = await readAll(lines.join('\n'));
  expect(records).toEqual(expected);
  expect(bad).toHaveLength(lines.length - expected.length);
});

test('rows are cut into cells as csv-parse cuts them', () => {
  for (let seed = 0; seed < 300; seed++) {
    const random = seededRandom(seed);
    const text = times(5, () => times(3, () => quoted(word(random))).join()).join('\n');
    const row = new CsvRow(',', 10);
    const rows = [];
    for (let at = 0; at < text.length && row.scan(text, at, true) === 'whole'; at = row.end + 1)
      rows.push(row.cells(text));
    expect(rows, `seed ${seed}`).toEqual(parse(text, { record_delimiter: '\n' }));
  }
});
