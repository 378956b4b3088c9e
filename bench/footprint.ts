// What `tidemark start` costs at rest, on Linux: node dist/bench/footprint.js [jobs]
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job, JobList } from '#rest/jobs.js';
import { cleanUp, cleanUpOnFailure } from '../test/support/cleanup.js';
import { descendantsOf } from '../test/support/processes.js';
import { startEmbedded } from '../test/support/tidemark.js';
import { waitFor } from '../test/support/wait.js';

const WATCH_SECONDS = 20;
const PARTS = {
  jobs: 'job-process',
  taskManager: 'taskmanager$',
  jobManager: 'jobmanager$',
  postgres: 'postgres',
};

cleanUpOnFailure();

const jobs = Number(process.argv[2] ?? 10);
const round = (value: number): number => Math.round(value * 100) / 100;

/** User and system time, which /proc counts in hundredths of a second. */
function cpuSeconds(pid: number): number {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ');
    return (Number(fields[11]) + Number(fields[12])) / 100;
  } catch {
    return 0;
  }
}

try {
  const tidemark = await startEmbedded({ env: { TIDEMARK_SLOTS: `${jobs * 2}` } });
  await tidemark.stop();
  const startedAt = performance.now();
  await tidemark.start();
  console.log(JSON.stringify({ secondStartSeconds: round((performance.now() - startedAt) / 1000) }));

  await tidemark.send('in', [{ key: 'a', at: 1 }]);
  for (let n = 0; n < jobs; n++) {
    const id = await tidemark.submit({
      name: `idle-${n}`,
      parallelism: 2,
      nodes: [
        {
          id: 'in',
          type: 'source',
          connector: 'topic',
          topic: 'in',
          timestamp: { field: 'at', unit: 'ms' },
          watermarks: { maxOutOfOrderness: 0 },
        },
        {
          id: 'counts',
          type: 'window',
          input: 'in',
          keyBy: 'key',
          window: { type: 'tumbling', size: '10s' },
          aggregates: { events: { fn: 'count' } },
        },
        { id: 'out', type: 'sink', input: 'counts', connector: 'topic', topic: `out-${n}` },
      ],
    });
    await tidemark.waitForState(id, 'RUNNING');
  }
  // Spare connections close after 10 s, and V8 tidies up for a while after a start.
  await sleep(30_000);

  const before = new Map(descendantsOf(tidemark.process.pid).map(({ pid }) => [pid, cpuSeconds(pid)]));
  await sleep(WATCH_SECONDS * 1000);
  const processes = descendantsOf(tidemark.process.pid);
  for (const [part, pattern] of Object.entries(PARTS)) {
    const own = processes.filter(({ command }) => new RegExp(pattern).test(command));
    const seconds = own.reduce((sum, { pid }) => sum + cpuSeconds(pid) - (before.get(pid) ?? 0), 0);
    const size =
      part === 'postgres'
        ? { connections: own.filter(({ command }) => command.includes('127.0.0.1(')).length }
        : {
            residentMb: Math.round(own.reduce((sum, { residentBytes }) => sum + residentBytes, 0) / 2 ** 20),
          };
    console.log(
      JSON.stringify({ jobs, part, percentOfACore: round((seconds / WATCH_SECONDS) * 100), ...size }),
    );
  }

  await tidemark.stop();
  const stoppedAt = performance.now();
  await tidemark.start();
  const list = async (): Promise<Job[]> => (await tidemark.api<JobList>('GET', '/jobs')).jobs;
  await waitFor('all jobs', async () => (await list()).every(({ state }) => state === 'RUNNING'), {
    timeoutMs: 600_000,
    everyMs: 500,
  });
  const restarts = (await list()).reduce((sum, job) => sum + job.restarts, 0);
  console.log(
    JSON.stringify({ jobs, allRunningAgainSeconds: round((performance.now() - stoppedAt) / 1000), restarts }),
  );
} finally {
  await cleanUp();
}
