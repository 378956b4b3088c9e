import { expect, test } from 'vitest';
import { pageOfKeys, type Inspector } from './keys.js';

test('pages give every key once, however the keys are spread, and ask few slots each', async () => {
  const held = Array.from({ length: 40 }, (_, subtask) =>
    Array.from({ length: { 0: 7, 1: 3, 39: 4 }[subtask] ?? 0 }, (_, n) => `${subtask}.${n}`),
  );
  let asked = 0;
  const inspector: Inspector = {
    subtasks: held.length,
    inspect: async (subtask, { cursor = 0, limit = 50 }) => {
      asked++;
      const keys = held[subtask]!.slice(cursor, cursor + limit).map((key) => ({
        key,
        windows: [],
        timers: [],
        state: {},
      }));
      return { keys, cursor: cursor + limit < held[subtask]!.length ? cursor + limit : undefined };
    },
  };

  const seen: unknown[] = [];
  for (let cursor: number | undefined = 0; cursor !== undefined; asked = 0) {
    const page = await pageOfKeys(inspector, cursor, 3);
    expect([page.keys.length <= 3, asked <= 16]).toEqual([true, true]);
    seen.push(...page.keys.map(({ key }) => key));
    cursor = page.cursor;
  }
  expect(seen).toEqual(held.flat());
});
