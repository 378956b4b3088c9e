import { expect, test } from 'vitest';
import { newSecret } from './admin-token.js';
import { createLogger } from './logger.js';

function capture() {
  const lines: string[] = [];
  const logger = createLogger(
    'test',
    { logLevel: 'info', logFormat: 'json' },
    { write: (line) => lines.push(line) },
  );
  return { logger, lines };
}

test("a line is JSON with a level, a time and its job's id", () => {
  const { logger, lines } = capture();
  logger.debug('unseen');
  logger.child({ jobId: 'j1' }).warn('two\nlines at http://host:8081/a@b');
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    {
      level: 'warn',
      time: expect.stringMatching(/Z$/),
      jobId: 'j1',
      msg: 'two\nlines at http://host:8081/a@b',
    },
  ]);
});

test('passwords, tokens and what a driver hangs on its errors stay out', () => {
  const { logger, lines } = capture();
  const token = newSecret();
  const err = Object.assign(new Error('redis://:hunter2@cache and "Bearer hunter2"'), {
    parameters: ['hunter2'],
  });
  logger.error({ err, url: 'postgres://me:hun@hunter2@db/x?password=hunter2&a=1' }, `got ${token}`);
  expect(lines[0]).not.toContain('hunter2');
  expect(lines[0]).not.toContain(token);
  expect(JSON.parse(lines[0]!).url).toBe('postgres://me:***@db/x?password=***&a=1');
});
