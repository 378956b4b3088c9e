const JOB = `import { aggregates as agg, defineJob, sinks, sources, watermarks, windows } from 'tidemark';

export interface Click {
  url: string;
  user: string;
  at: string;
}

export default defineJob('url-views', (env) => {
  env
    .from(sources.topic<Click>('clicks'), {
      timestamp: (click) => click.at,
      // A click may arrive up to 5 s after a later one and still be counted.
      watermarks: watermarks.boundedOutOfOrderness('5s'),
    })
    .id('clicks')
    .keyBy((click) => click.url)
    .window(windows.tumbling('10s'))
    .aggregate({ views: agg.count(), visitors: agg.countDistinct((click) => click.user) })
    // An upgrade keeps the state of the steps whose ids it finds again.
    .id('per-url')
    .to(sinks.topic('url-views'));
});
`;

const TEST = `import { createHarness } from 'tidemark/testing';
import { expect, test } from 'vitest';
import job, { type Click } from './job.js';

const click = (user: string, time: string): Click => ({ url: '/', user, at: \`2026-01-01T\${time}Z\` });

test('a window waits 5 s for clicks that are out of order, and no longer', async () => {
  const harness = await createHarness(job);

  await harness.send(click('u1', '12:00:01'));
  await harness.send(click('u2', '12:00:12'));
  await harness.send(click('u1', '12:00:08'));
  expect(harness.take()).toEqual([]);

  await harness.send(click('u2', '12:00:15'));
  expect(harness.take()).toMatchObject([{ key: '/', views: 2, visitors: 1 }]);

  await harness.send(click('u3', '12:00:09'));
  expect(harness.takeLate()).toEqual([click('u3', '12:00:09')]);
});
`;

const CLICKS = `{"url":"/","user":"u1","at":"2026-01-01T12:00:01Z"}
{"url":"/docs","user":"u2","at":"2026-01-01T12:00:04Z"}
{"url":"/","user":"u2","at":"2026-01-01T12:00:12Z"}
{"url":"/","user":"u3","at":"2026-01-01T12:00:08Z"}
{"url":"/docs","user":"u1","at":"2026-01-01T12:00:16Z"}
{"url":"/","user":"u4","at":"2026-01-01T12:00:09Z"}
{"url":"/docs","user":"u1","at":"2026-01-01T12:00:18Z"}
`;

const TSCONFIG = `{
  "compilerOptions": {
    "target": "ES2023",
    "module": "preserve",
    "types": ["node"],
    "strict": true,
    "skipLibCheck": true,
    "noEmit": true
  }
}
`;

/** The files that `tidemark init` is for. */
export const PROJECT_FILES = { 'job.ts': JOB, 'job.test.ts': TEST, 'clicks.jsonl': CLICKS };

/** Those that a project may have already, and then keeps. */
export const SHARED_FILES = { 'tsconfig.json': TSCONFIG, '.gitignore': 'node_modules\n.tidemark\n' };
