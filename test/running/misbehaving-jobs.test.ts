import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { bundleFile } from '#jobfile/bundle-file.js';
import type { Logs } from '#rest/insight.js';
import { tempFolder } from '../support/folders.js';
import { descendantsOf, signalAll, waitUntilEnded } from '../support/processes.js';
import { type Cluster, startCluster } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';

let cluster: Cluster;
let neighbour: string;

/** Submits a job that passes the topic NAME-in through `body` to NAME-out. */
async function submit(name: string, body: string, options = {}): Promise<string> {
  const file = join(tempFolder(), 'job.ts');
  writeFileSync(
    file,
    `import { defineJob, sinks, sources } from 'tidemark';
    const kept = [];
    export default defineJob('${name}', ${JSON.stringify({ checkpointInterval: 100, ...options })}, (env) => {
      env.from(sources.topic('${name}-in')).map((event) => {
        ${body};
        return event;
      }).id('work').to(sinks.topic('${name}-out'));
    });`,
  );
  return cluster.submit(await bundleFile(file, {}));
}

async function passesAnEvent(name: string): Promise<void> {
  const before = (await cluster.read(`${name}-out`)).length;
  await cluster.send(`${name}-in`, [{ n: before }]);
  await waitFor('the event', async () => (await cluster.read(`${name}-out`)).length > before);
}

const processOf = (id: string): number =>
  descendantsOf(cluster.taskManagers[0]!.pid).find(({ command }) => command.includes(id))!.pid;

beforeAll(async () => {
  cluster = await startCluster({ redis: false, env: { TIDEMARK_JOB_MEMORY_MB: '400' } });
  neighbour = await submit('neighbour', `console.log('saw', event.n); console.error('careful')`);
});

test.each([
  ['loops', 'for (;;);', { cause: 'stall', node: 'work' }],
  ['hoards-objects', 'for (;;) kept.push(new Array(1e5).fill(0.5))', { cause: 'out-of-memory' }],
  [
    'hoards-bytes',
    'setInterval(() => kept.push(new Uint8Array(2e7).fill(1)), 20)',
    { cause: 'out-of-memory', message: expect.stringContaining('400 MB') },
  ],
  ['exits', 'process.exit(3)', { cause: 'crash', message: expect.stringContaining('code 3') }],
  [
    'throws-later',
    `Promise.reject(new Error('later \\0'))`,
    { cause: 'error', message: 'later \uFFFD', stack: expect.stringContaining('job.ts:5') },
  ],
])('a job that %s is stopped and named, and its neighbour goes on', async (name, body, failure) => {
  const id = await submit(name, body, { maxRestarts: 0, ...(name === 'loops' && { stallTimeout: '1s' }) });
  await cluster.send(`${name}-in`, [{}]);
  expect((await cluster.waitForState(id, 'FAILED')).failure).toMatchObject(failure);
  await passesAnEvent('neighbour');
  expect(await cluster.job(neighbour)).toMatchObject({ attempt: 1 });
});

test('a job that builds another graph after a restart fails, and keeps its state for when that is mended', async () => {
  const [file, size] = ['job.ts', 'size'].map((name) => join(tempFolder(), name));
  writeFileSync(size, '10s');
  writeFileSync(
    file,
    `import { readFileSync } from 'node:fs';
    import { aggregates, defineJob, sinks, sources, watermarks, windows } from 'tidemark';
    export default defineJob('fickle', (env) => {
      env.from(sources.topic('fickle-in'), { timestamp: (event) => event.at, watermarks: watermarks.monotonous() })
        .windowAll(windows.tumbling(readFileSync(${JSON.stringify(size)}, 'utf8')))
        .aggregate({ events: aggregates.count() }).id('counts').to(sinks.topic('fickle-out'));
    });`,
  );
  const id = await cluster.submit(await bundleFile(file, {}));
  await cluster.send('fickle-in', [{ at: 1 }, { at: 10_001 }]);
  await waitFor('the first window', async () => (await cluster.read('fickle-out')).length === 1);

  writeFileSync(size, '20s');
  process.kill(processOf(id), 'SIGKILL');
  expect((await cluster.waitForState(id, 'FAILED')).failure?.message).toMatch(
    /"counts" holds .*tumbling 10s.*tumbling 20s/,
  );

  writeFileSync(size, '10s');
  await cluster.api('POST', `/jobs/${id}/resume`, {});
  await cluster.drain(id);
  expect(await cluster.read('fickle-out')).toMatchObject([{ events: 1 }, { events: 1 }]);
});

test("what a job writes to the console is in the job's log", async () => {
  await passesAnEvent('neighbour');
  const { lines } = await waitFor('both lines', async () => {
    const logs = await cluster.api<Logs>('GET', `/jobs/${neighbour}/logs`);
    return logs.lines.some(({ level }) => level === 'warn') && logs;
  });
  expect(lines.slice(0, 2)).toMatchObject([
    { level: 'print', message: 'saw 0', subtask: 0 },
    { level: 'warn', message: 'careful' },
  ]);
});

test("a job's process that is killed is replaced", async () => {
  process.kill(processOf(neighbour), 'SIGKILL');
  await passesAnEvent('neighbour');
  expect(await cluster.api('GET', `/jobs/${neighbour}/restarts`)).toMatchObject({
    restarts: [{ cause: 'crash' }],
  });
});

test("a job's process ends by itself when its task manager is frozen", async () => {
  const [taskManager, job] = [cluster.taskManagers[0]!.pid, processOf(neighbour)];
  signalAll([taskManager], 'SIGSTOP');
  await waitUntilEnded([job]);
  signalAll([taskManager], 'SIGCONT');
  await passesAnEvent('neighbour');
  const numbers = (await cluster.read('neighbour-out')).map(({ n }) => n);
  expect(numbers).toEqual([...numbers.keys()]);
});

test("a job's process ends with its task manager, even in the midst of an endless loop", async () => {
  const id = await submit('spins', 'for (;;);');
  await cluster.waitForState(id, 'RUNNING');
  await cluster.send('spins-in', [{}]);
  const jobs = [processOf(id), processOf(neighbour)];
  await cluster.taskManagers[0]!.kill();
  await expect(waitUntilEnded(jobs)).resolves.toBeUndefined();
});
