import { expect, test } from 'vitest';
import { type Actual, type Failure, newActual } from '#storage/jobs/job-record.js';
import { afterFailure } from './recovery.js';

const failure = (cause: Failure['cause']): Failure => ({ at: 0, attempt: 1, cause, message: 'boom' });

function failTimes(times: number, cause: Failure['cause'], maxRestarts: number | null = null): Actual[] {
  let actual = newActual();
  return Array.from(
    { length: times },
    () => (actual = afterFailure(actual, failure(cause), false, { maxRestarts })),
  );
}

test('the first restart is at once, and the wait then doubles up to 30 s', () => {
  const waits = failTimes(2000, 'error').map(({ retryAt }) => retryAt ?? 0);
  expect(waits.slice(0, 10)).toEqual([0, 250, 500, 1000, 2000, 4000, 8000, 16_000, 30_000, 30_000]);
  expect(waits.at(-1)).toBe(30_000);
  expect(failTimes(10, 'task-manager-lost').at(-1)?.retryAt).toBe(1000);
});

test('a job fails when its restarts are used up, or at once if a restart cannot help', () => {
  expect(failTimes(3, 'error', 2).map(({ state }) => state)).toEqual(['RESTARTING', 'RESTARTING', 'FAILED']);
  expect(afterFailure(newActual(), failure('error'), true, { maxRestarts: null }).state).toBe('FAILED');
});

test('new code is rolled back for its own faults only', () => {
  const attempt = { number: 2, version: 2, placement: ['a'], firstCheckpoint: 1, ending: false };
  const after = (cause: Failure['cause']) =>
    afterFailure({ ...newActual(), attempt }, failure(cause), cause === 'error', { maxRestarts: null });
  expect(after('error')).toMatchObject({ state: 'RESTARTING', version: 1, rolledBack: { version: 2 } });
  expect(after('outage').rolledBack).toBeUndefined();
});
