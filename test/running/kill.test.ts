import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { seededRandom } from '#core/testing/seeded-random.js';
import { bundleFile } from '#jobfile/bundle-file.js';
import type { Watermarks } from '#rest/insight.js';
import { lateScenario, partitionedScenario } from '../../tools/chaos/made-scenarios.js';
import { recordedScenarios } from '../../tools/chaos/recorded-scenarios.js';
import { type Scenario, ScenarioRun } from '../../tools/chaos/scenario.js';
import { ROOT, SHARED } from '../support/folders.js';
import { testWith } from '../support/needs.js';
import { descendantsOf, waitUntilEnded } from '../support/processes.js';
import { type Embedded, startEmbedded } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';

const SEED = Number(process.env.SEED ?? 1);
const random = seededRandom(SEED);
let tidemark: Embedded;
beforeAll(async () => void (tidemark = await startEmbedded({ env: { TIDEMARK_SLOTS: '10' } })));

async function killEverything(): Promise<void> {
  await tidemark.process.killAll();
  await tidemark.start();
}

/** That leaves Postgres running, and a lock behind. */
async function killSupervisor(): Promise<void> {
  const family = tidemark.process.family();
  await tidemark.process.kill();
  await tidemark.start();
  await waitUntilEnded(family);
}

/** Feeds the jobs in small requests, and strikes at a seeded moment of each leg while requests are under way. */
async function runThrough(scenarios: Scenario[], kills: (() => Promise<void>)[]): Promise<void> {
  const runs = scenarios.map((scenario) => new ScenarioRun(tidemark, scenario));
  for (const run of runs) await run.submit(2, { checkpointInterval: '200ms' });
  const repeats = await Promise.all(runs.map((run) => run.feed(0.1)));
  for (const { name } of runs) {
    await waitFor('committed rows', async () => (await tidemark.read(`${name}-out`)).length);
  }

  for (const [leg, kill] of kills.entries()) {
    const feed = async (run: ScenarioRun) => {
      for (let step = 1; step <= 20; step++) {
        await Promise.all([run.feed(0.1 + (0.9 * (leg + step / 20)) / kills.length), sleep(50)]);
      }
    };
    await Promise.all([...runs.map(feed), sleep(random.int(0, 900)).then(kill)]);
    for (const run of runs) await waitFor('the job to catch up', () => run.hasReadAll());
  }

  for (const [index, run] of runs.entries()) {
    await run.feed(1);
    expect(await repeats[index]!()).toMatchObject({ duplicate: true });
    await run.requestDrain();
  }
  for (const run of runs) {
    expect(await run.mistakes(), `SEED=${SEED}`).toEqual([]);
    // The last attempt read only what came after its checkpoint.
    const { nodes } = await tidemark.api<Watermarks>('GET', `/jobs/${run.name}/watermarks`);
    expect(nodes[0]!.partitions!.reduce((sum, { records }) => sum + records, 0)).toBeLessThan(run.sent);
    expect((await tidemark.job(run.name)).restarts).toBeGreaterThan(0);
  }
}

test('kill -9 loses and doubles nothing, for jobs, many writers and a reader', async () => {
  const acknowledged: string[] = [];
  const seen: string[] = [];
  let isDone = false;
  await tidemark.api('PUT', '/topics/many', { partitions: 3 });
  const write = async (client: number) => {
    for (let n = 0; !isDone; n++) {
      const key = `${client}-${n}`;
      await tidemark.persist(() => tidemark.send('many', [{ key }], { 'idempotency-key': key }));
      acknowledged.push(key);
      await sleep(20);
    }
  };
  let cursor: string | undefined;
  const readPage = async () => {
    const page = await tidemark.page<{ key: string }>('many', cursor);
    cursor = page.cursor;
    return seen.push(...page.events.map(({ value }) => value.key));
  };
  const read = async () => {
    while (!isDone) await Promise.all([readPage(), sleep(20)]);
  };

  const jobs = runThrough([lateScenario(SEED), partitionedScenario(SEED)], [killEverything, killSupervisor]);
  await Promise.all([jobs.finally(() => (isDone = true)), read(), ...[1, 2, 3, 4, 5, 6, 7, 8].map(write)]);
  await readPage();
  expect(seen.sort()).toEqual(acknowledged.sort());
}, 240_000);

testWith(
  ['shared'],
  "the five recorded jobs give Flink's answers across kill -9",
  () => runThrough(recordedScenarios(join(SHARED, 'flink', 'answers')), [killEverything]),
  240_000,
);

test('a custom trigger, keyed state and timers in both domains give the same output across kill -9', async () => {
  const readings = Array.from({ length: 300 }, (_, n) => ({
    sensor: `s${n % 4}`,
    at: n * 37,
    value: n,
    last: n >= 296,
  }));
  const outputOf = async (run: string, disturb: (id: string) => Promise<void>) => {
    const job = await bundleFile(join(ROOT, 'test', 'running', 'stateful-job.ts'), { params: { run } });
    const id = await tidemark.submit(job);
    for (const half of [readings.slice(0, 150), readings.slice(150)]) {
      const before = (await tidemark.read(`${run}-out`)).length;
      await tidemark.send(`${run}-in`, half);
      await waitFor('a checkpoint', async () => (await tidemark.read(`${run}-out`)).length > before);
      await disturb(id);
    }
    const summaries = async () =>
      (await tidemark.read(`${run}-out`)).filter((row) => row.timeDomain === 'processing');
    await waitFor('the timers of the clock', async () => (await summaries()).length >= 4);
    expect((await summaries()).map(({ values }) => values)).toEqual([75, 75, 75, 75]);
    await tidemark.drain(id);
    return (await tidemark.read(`${run}-out`)).map((row) => JSON.stringify(row)).sort();
  };

  const plain = await outputOf('plain', async () => undefined);
  const killed = await outputOf('killed', async (id) => {
    const running = () => descendantsOf(tidemark.process.pid).find(({ command }) => command.includes(id));
    process.kill((await waitFor("the job's process", running)).pid, 'SIGKILL');
  });
  expect(plain.filter((row) => row.includes('"event"'))).toHaveLength(30);
  expect(plain.filter((row) => row.includes('"early"')).length).toBeGreaterThan(30);
  expect(killed).toEqual(plain);
});
