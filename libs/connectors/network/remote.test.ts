import { afterEach, expect, test, vi } from 'vitest';
import { Secrets } from '../secrets/secret.js';
import { Remote } from './remote.js';

afterEach(() => vi.restoreAllMocks());

test('warns again when the reason of a failure changes, and not for each try', async () => {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const logs: string[] = [];
  const context = {
    log: (_: string, line: string) => void logs.push(line),
    signal: new AbortController().signal,
  };
  const reasons = ['down', 'down', 'down', 'busy'];
  await new Remote('it', context, new Secrets(), Infinity).persist('reach', () => {
    now += 6000;
    return reasons.length > 0 ? Promise.reject(new Error(reasons.shift())) : Promise.resolve();
  });
  expect(logs).toEqual([
    'Cannot reach it: down. Trying again.',
    'Cannot reach it: busy. Trying again.',
    'it answers again.',
  ]);
});
