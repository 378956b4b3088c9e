import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { defineJsonJob } from '#jobfile/json/define-json-job.js';
import { parseJobText } from '#jobfile/json/parse-text.js';
import { ROOT } from '../support/folders.js';

test("the manual's jobs in JSON and YAML are valid", () => {
  const page = readFileSync(join(ROOT, 'docs', 'json-jobs.md'), 'utf8');
  const jobs = [...page.matchAll(/```(json|yaml)\n([^]*?)```/g)].map(([, kind, text]) =>
    parseJobText(text!, `job.${kind}`),
  );
  expect(jobs.map((job) => defineJsonJob(job).name)).toEqual(['per-device', 'slow-requests']);
});
