/**
 * How long the routes behind the console take, with many running jobs and with a job of many keys.
 *
 *     node dist/bench/answers.js [JOBS=100] [KEYS=1000000]
 */
import { join } from 'node:path';
import { bundleFile } from '#jobfile/bundle-file.js';
import type { JobAccount, Overview } from '#rest/insight.js';
import { countingJob, events } from '../test/insight/counting.js';
import { cleanUp } from '../test/support/cleanup.js';
import { ROOT } from '../test/support/folders.js';
import { startCluster } from '../test/support/tidemark.js';
import { waitFor } from '../test/support/wait.js';

const [jobs = 100, keys = 1_000_000] = process.argv.slice(2).map(Number);
const REQUESTS = 21;
const PATIENT = { timeoutMs: 600_000, everyMs: 500 };

try {
  const server = await startCluster({ redis: false, slots: jobs + 2 });
  const time = async (subject: object, route: string): Promise<void> => {
    const times: number[] = [];
    let bytes = 0;
    while (times.length < REQUESTS) {
      const start = performance.now();
      const answer = await fetch(server.url + route, {
        headers: { authorization: `Bearer ${server.token}` },
      });
      bytes = (await answer.arrayBuffer()).byteLength;
      if (!answer.ok) throw new Error(`${route} got ${answer.status}`);
      times.push(Math.round(performance.now() - start));
    }
    times.sort((a, b) => a - b);
    console.log(
      JSON.stringify({ ...subject, route, medianMs: times[REQUESTS >> 1], maxMs: times.at(-1), bytes }),
    );
  };

  const job = '/jobs/many-keys';
  await server.submit(await bundleFile(join(ROOT, 'bench/answers-job.ts'), { params: { keys: `${keys}` } }));
  const isFull = async (): Promise<boolean> =>
    (await server.api<JobAccount>('GET', `${job}/account`)).nodes.some((node) => node.keys === keys);
  await waitFor('every key', isFull, PATIENT);
  for (const route of ['account', 'diagnosis', 'watermarks']) await time({ keys }, `/api/v1${job}/${route}`);
  for (const route of ['keys?limit=200', 'keys?key=user-7', 'hot-keys', 'timeline'])
    await time({ keys }, `/api/v1${job}/nodes/counts/${route}`);

  for (let n = 1; n < jobs; n++) {
    await server.submit(countingJob(`job-${n}`));
    await server.send(`job-${n}`, events('a@1 b@2 a@12'));
    if (n % 4 === 0) await server.waitForState(`job-${n}`, 'RUNNING');
  }
  const isReporting = async (): Promise<boolean> =>
    (await server.api<Overview>('GET', '/overview')).jobs.every(({ watermark }) => watermark !== 'min');
  await waitFor('every job', isReporting, PATIENT);
  for (const route of ['/api/v1/overview', '/api/v1/jobs', '/jobs/overview', '/metrics'])
    await time({ jobs }, route);
} finally {
  await cleanUp();
}
