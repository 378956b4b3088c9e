import { expect, test } from 'vitest';
import { toBundle } from '#jobfile/bundle.js';
import { planBundle } from '#jobfile/plan-bundle.js';
import { EXAMPLES } from './examples.js';
import { writeJob } from './write-job.js';

test.each(Object.entries(EXAMPLES))(
  'the example "%s" is a valid job as the editor writes it',
  async (_, example) => {
    const job = JSON.parse(writeJob(example));
    expect(job).toEqual(example);
    expect((await planBundle(toBundle(job))).name).toBe(example.name);
  },
);
