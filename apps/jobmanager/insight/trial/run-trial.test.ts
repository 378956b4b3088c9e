import { expect, test } from 'vitest';
import { countingJob } from '../../../../test/insight/counting.js';
import { runTrial } from './run-trial.js';

test('a bad record is a dead letter or fails the trial, as it would the live job', async () => {
  const run = {
    partition: 0,
    firstOffset: 0,
    lines: ['{"key":"a","at":"soon"}'],
    appendedAt: 0,
    writtenByJob: false,
  };
  const [job, topics] = [countingJob('clicks'), [{ name: 'clicks', runs: [run] }]];
  expect(await runTrial({ job, topics })).toMatchObject({ deadLetters: { total: 1 }, error: undefined });
  expect((await runTrial({ job: { ...job, onError: 'fail' }, topics })).error).toContain('soon');
});
