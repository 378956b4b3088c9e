import { expect, test } from 'vitest';
import { readRecords } from '#connectors/formats/read-records.js';
import { seededRandom } from '#core/testing/seeded-random.js';
import { cleanLines } from './clean-lines.js';

const PIECES = [
  ...['{"a":1}', '{"a":"é\\n"}', ' {"a": [1.50, -0]} ', '{"a":1,"a":2}', '[{"a":1}]', '"text"', 'null', '7'],
  ...['{"id":1234567890123456789}', '1e999', '{"a":', '{"a":\r1}', '\ufeff{}', '\x1e{}', '', '{}{}'],
  '['.repeat(101) + ']'.repeat(101),
];

test('whatever it takes, the general reader reads the same, and so does a reader of the stored lines', async () => {
  const random = seededRandom(1);
  let taken = 0;
  for (let round = 0; round < 2000; round++) {
    const text = Array.from(
      { length: random.int(1, 3) },
      () => random.pick(PIECES) + random.pick(['\n', '\n', '\r\n', '']),
    ).join('');
    const bytes = Buffer.from(text, random.chance(0.1) ? 'latin1' : 'utf8');
    const mediaType = random.pick(['application/x-ndjson', 'application/json']);
    const clean = cleanLines(bytes, mediaType);
    if (!clean) continue;
    taken++;
    const records = [];
    for await (const batch of readRecords([bytes], {
      mediaType,
      format: mediaType.includes('ndjson') ? 'jsonl' : undefined,
    })) {
      expect(batch.unreadable, text).toEqual([]);
      records.push(...batch.records);
    }
    expect(clean.values, text).toEqual(records);
    expect(
      clean.lines.map((line) => JSON.parse(line)),
      text,
    ).toEqual(records);
    expect(clean.lines.join('')).not.toMatch(/[\r\n]/);
  }
  expect(taken).toBeGreaterThan(100);
});
