// How long results stop when a part of a cluster is killed or frozen: node dist/bench/recovery.js [rounds]
import { setTimeout as sleep } from 'node:timers/promises';
import { cleanUp, cleanUpOnFailure } from '../test/support/cleanup.js';
import { signalAll, type TidemarkProcess } from '../test/support/processes.js';
import { startCluster } from '../test/support/tidemark.js';
import { waitFor } from '../test/support/wait.js';
import { busyTaskManager, leaderOf } from '../tools/chaos/faults.js';

cleanUpOnFailure();

const rounds = Number(process.argv[2] ?? 2);
const cluster = await startCluster({ jobManagers: 2, taskManagers: 3, slots: 1 });
await cluster.submit({
  name: 'recovery',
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
      window: { type: 'tumbling', size: 100 },
      aggregates: { events: { fn: 'count' } },
    },
    { id: 'out', type: 'sink', input: 'counts', connector: 'topic', topic: 'out' },
  ],
});
// A client that meets a frozen job manager turns to the other, as it would behind a load balancer.
cluster.requestTimeoutMs = 500;

let isDone = false;
async function feed(): Promise<void> {
  while (!isDone) {
    const at = Date.now();
    const events = Array.from({ length: 50 }, (_, key) => ({ key, at }));
    await cluster.persist(() => cluster.send('in', events, { 'idempotency-key': `${at}` }));
    await sleep(50);
  }
}

let cursor: string | undefined;
/** Resolves when REST gives a row of a window that began after this call. */
async function freshResult(): Promise<void> {
  const since = Date.now();
  await waitFor('a fresh result', async () => {
    const page = await cluster.page<{ windowStart: string }>('out', cursor);
    cursor = page.cursor;
    return page.events.some(({ value }) => Date.parse(value.windowStart) > since);
  });
}

const PARTS: [name: string, find: () => Promise<TidemarkProcess>, replace: () => Promise<unknown>][] = [
  ['task manager', () => busyTaskManager(cluster), () => cluster.addTaskManager()],
  ['leader', () => leaderOf(cluster), () => cluster.addJobManager()],
];

const feeding = feed();
try {
  for (const signal of ['SIGKILL', 'SIGSTOP'] as const) {
    for (const [part, find, replace] of PARTS) {
      const seconds: number[] = [];
      for (let round = 0; round < rounds; round++) {
        await freshResult();
        // Any moment between two heartbeats and two checkpoints.
        await sleep(1000 + Math.random() * 1000);
        const victim = await find();
        signalAll(victim.family(), signal);
        const struckAt = performance.now();
        await freshResult();
        seconds.push(Math.round((performance.now() - struckAt) / 100) / 10);
        await victim.killAll();
        await replace();
      }
      const fault = `${signal === 'SIGKILL' ? 'kill -9' : 'freeze'} of the ${part}`;
      console.log(JSON.stringify({ fault, worstSeconds: Math.max(...seconds), seconds }));
    }
  }
} finally {
  isDone = true;
  await feeding;
  await cleanUp();
}
