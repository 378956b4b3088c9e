import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { PAUSE, withPauses } from './pauses.js';

test('a silence is marked once, and nothing is lost around it', async () => {
  const pipe = new PassThrough();
  const chunks = withPauses(pipe);
  const until = async (isLast: (seen: string) => boolean) => {
    let seen = '';
    while (!isLast(seen)) {
      const { value, done } = await chunks.next();
      seen += done ? '$' : value === PAUSE ? '|' : value;
    }
    return seen;
  };
  expect(await until((seen) => seen !== '')).toBe('|');
  pipe.write('a');
  expect(await until((seen) => seen.endsWith('|'))).toBe('a|');
  pipe.end('b');
  expect(await until((seen) => seen.endsWith('$'))).toMatch(/^b\|?\$$/);
});
