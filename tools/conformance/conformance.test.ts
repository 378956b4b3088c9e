import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { firstDifference, runCase } from './run-case.js';

const cases = readFileSync(new URL('cases.jsonl', import.meta.url), 'utf8')
  .trimEnd()
  .split('\n')
  .map((line) => JSON.parse(line));

test.each([{}, { restore: true }, { general: true }, { parallelism: 3 }])(
  "gives Flink's rows at every step, run as %j",
  async (ways) => {
    expect(cases).toHaveLength(400);
    for (const spec of cases)
      expect(firstDifference(spec, await runCase(spec, ways)), spec.name).toBeUndefined();
  },
  300_000,
);

test('a row that Flink did not give is a difference', async () => {
  const outputs = await runCase(cases[0], {});
  outputs[2].push({ key: 'a' });
  expect(firstDifference(cases[0], outputs)).toMatch(/^step 2 /);
});
