import { expect, test } from 'vitest';
import { JobError, NodeError } from '#core/errors.js';
import { failureOf, OwnDatabaseError } from './failure.js';

test("names the step, and points at the user's line", () => {
  const thrown = new Error('no');
  thrown.stack = thrown.stack!.replace('\n', '\n    at add (/home/me/job.ts:7:3)\n');
  expect(failureOf(new NodeError('sum', thrown))).toEqual({
    cause: 'error',
    message: 'Step "sum" failed: no',
    permanent: false,
    node: 'sum',
    stack: '    at add (/home/me/job.ts:7:3)',
  });
  expect(failureOf(new NodeError('sum', new JobError('no'))).permanent).toBe(true);
});

test("an outage of Tidemark's database is no fault of the job, but one of the job's own database is", () => {
  const own = new OwnDatabaseError('refused', 'ECONNREFUSED');
  const users = Object.assign(new Error('refused'), { code: 'ECONNREFUSED' });
  expect([own, users].map((error) => failureOf(new NodeError('out', error)).cause)).toEqual([
    'outage',
    'error',
  ]);
});

test('any message is short, and can be stored as JSON in Postgres', () => {
  const { message } = failureOf(`\0${'😀'.repeat(10_000)}`);
  expect(message).toHaveLength(4001);
  expect(JSON.stringify(message)).not.toContain('\\u');
});
