import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SHARED } from '../../../test/support/folders.js';
import { runJsonJob } from '../../../test/support/json-jobs.js';
import { describeWith } from '../../../test/support/needs.js';

const ANSWERS = join(SHARED, 'flink', 'answers');
const linesOf = (path: string) => readFileSync(path, 'utf8').split('\n').filter(Boolean);

/** On the fields that Flink's answer has, in any order. */
function expectSame(found: Record<string, unknown>[], file: string): void {
  const expected = linesOf(join(ANSWERS, file)).map((line) => JSON.parse(line));
  const fields = Object.keys(expected[0] ?? {});
  const comparable = (records: any[]) =>
    records.map((record) => JSON.stringify(fields.map((name) => record[name]))).sort();
  expect(comparable(found)).toEqual(comparable(expected));
}

describeWith(['shared'], 'on real data', () => {
  const jobs = ['tumbling', 'tumbling-no-delay', 'sliding', 'session', 'allowed-lateness'];

  test.each(jobs.flatMap((name) => [1, 2, 3].map((parallelism) => [name, parallelism] as const)))(
    "%s gives Flink's rows and late events at parallelism %i",
    async (name, parallelism) => {
      const job = JSON.parse(readFileSync(join(ANSWERS, `${name}.job.json`), 'utf8'));
      const { rows, late, deadLetters } = await runJsonJob(job, ANSWERS, parallelism);
      expectSame(rows, `${name}.rows.jsonl`);
      expectSame(late, `${name}.late.jsonl`);
      expect(deadLetters).toEqual([]);
    },
  );

  test("a machine's daily maxima need no setting but the field names, and count its repeated hour", async () => {
    const aggregates = { max: { fn: 'max', field: 'value' }, readings: { fn: 'count' } };
    const nodes = [
      {
        id: 'in',
        type: 'source',
        connector: 'file',
        path: 'machine-temperature.csv',
        timestamp: { field: 'timestamp' },
      },
      { id: 'days', type: 'window', input: 'in', window: { type: 'tumbling', size: '1d' }, aggregates },
      { id: 'out', type: 'sink', input: 'days', connector: 'stdout' },
    ];
    const { rows, ...rest } = await runJsonJob({ name: 'maxima', nodes }, join(SHARED, 'data'));

    const days = new Map<string, number[]>();
    for (const line of linesOf(join(SHARED, 'data', 'machine-temperature.csv')).slice(1))
      days.set(line.slice(0, 10), [...(days.get(line.slice(0, 10)) ?? []), Number(line.split(',')[1])]);
    expect(rows).toMatchObject(
      [...days].map(([day, values]) => ({
        windowStart: `${day}T00:00:00.000Z`,
        max: Math.max(...values),
        readings: values.length,
      })),
    );
    expect(rows.filter(({ readings }) => readings === 25 * 12)).toHaveLength(1);
    expect(rest).toEqual({ late: [], deadLetters: [], notices: [expect.stringContaining('read as UTC')] });
  });
});
