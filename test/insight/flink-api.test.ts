import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT, SHARED } from '../support/folders.js';
import { testWith } from '../support/needs.js';
import { startCluster, type Cluster } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';
import { countingJob, events, waitForFindings, waitForInput } from './counting.js';

let tm: Cluster;
let id: string;
let job: string;
let vertex: string;

async function flink(
  method: string,
  path: string,
  body?: unknown,
  token = tm.token,
): Promise<{ status: number; body: any }> {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const answer = await fetch(tm.url + path, { method, headers, body: JSON.stringify(body) });
  return { status: answer.status, body: await answer.json() };
}

const get = async (path: string) => (await flink('GET', path)).body;

async function running(name: string, parallelism = 1): Promise<string> {
  const started = await tm.submit(countingJob(name, { parallelism }));
  await tm.send(name, events('a@1 b@2 a@12 a@3'));
  await waitForInput(tm, name, 'out', 2);
  await waitForInput(tm, name, 'counts', 4);
  await waitFor('the results', async () => (await tm.read(`${name}-counts`)).length === 2);
  return started;
}

async function completed(jobId: string, route: string, body: object) {
  const trigger = await flink('POST', `/v1/jobs/${jobId}/${route}`, body);
  expect(trigger).toEqual({ status: 202, body: { 'request-id': expect.stringMatching(/^[0-9a-f]{32}$/) } });
  return waitFor('the savepoint', async () => {
    const { status, operation } = await get(`/v1/jobs/${jobId}/savepoints/${trigger.body['request-id']}`);
    return status.id === 'COMPLETED' && operation;
  });
}

beforeAll(async () => {
  tm = await startCluster({ redis: false, slots: 8 });
  id = await running('watched', 2);
  job = `/jobs/${id}`;
  vertex = `${job}/vertices/${(await get(job)).vertices[1].id}`;
});

describe("Flink's routes", () => {
  test.each(['', '/v1'])('give real values under "%s"', async (base) => {
    expect(await get(`${base}/overview`)).toMatchObject({
      taskmanagers: 1,
      'slots-total': 8,
      'slots-available': 6,
      'jobs-running': 1,
    });
    expect(await get(`${base}/jobs`)).toEqual({ jobs: [{ id, status: 'RUNNING' }] });
    expect((await get(`${base}/jobs/overview`)).jobs).toMatchObject([
      { jid: id, name: 'watched', 'end-time': -1, tasks: { total: 6, running: 6 } },
    ]);
    const { vertices, plan } = await get(base + job);
    expect(vertices[1]).toMatchObject({
      name: 'counts',
      parallelism: 2,
      metrics: { 'read-records': 4, 'write-records': 2 },
    });
    expect(plan.nodes[1].inputs).toMatchObject([{ num: 0, id: vertices[0].id, ship_strategy: 'HASH' }]);
    await expect
      .poll(() => get(`${base}${vertex}/watermarks`), { timeout: 60_000 })
      .toEqual([
        { id: '0.currentInputWatermark', value: '11999' },
        { id: '1.currentInputWatermark', value: '11999' },
      ]);
    const { counts, latest } = await get(`${base}${job}/checkpoints`);
    expect(counts.completed).toBeGreaterThan(0);
    expect(latest.completed.state_size).toBeGreaterThan(0);
  });

  testWith(
    ['shared'],
    "have every field of Flink's answers, with its type, but for what Tidemark does not measure",
    async () => {
      const recorded = JSON.parse(readFileSync(join(SHARED, 'flink', 'rest-answers.json'), 'utf8'));
      const lacking = new Set<string>();
      const compare = (theirs: any, ours: any, name: string): void => {
        if (ours === undefined) return void lacking.add(name);
        if (theirs === null) return;
        expect([name, typeof ours, Array.isArray(ours)]).toEqual([
          name,
          typeof theirs,
          Array.isArray(theirs),
        ]);
        // Flink lists a plan's nodes from the sink, and a source has no inputs.
        if (Array.isArray(theirs))
          return theirs.length > 0 ? compare(theirs[0], ours.at(-1), name) : undefined;
        if (typeof theirs === 'object')
          for (const field in theirs) compare(theirs[field], ours[field], field);
      };
      const routes = Object.keys(recorded).filter((route) => /^GET [/JV](?!.*:trigger)/.test(route));
      for (const route of routes)
        compare(
          recorded[route].body,
          await get(route.slice(4).replace(/^J/, job).replace(/^V/, vertex)),
          route,
        );
      expect(routes).toHaveLength(13);
      expect([...lacking].sort().join(' ')).toBe(
        'aggregated alignment_buffered application-id assignedTasks discarded endpoint external_path freeResource memoryConfiguration num_acknowledged_subtasks num_subtasks persisted_data processed_data savepointFormat start_time status-duration totalResource',
      );
    },
  );

  test("refuse in Flink's form", async () => {
    const answers = await Promise.all([
      flink('GET', `/jobs/${'0'.repeat(32)}`),
      flink('GET', `/v1${job}/vertices/${'0'.repeat(32)}/watermarks`),
      flink('GET', '/v1/jars'),
      flink('PATCH', `${job}?mode=stop`),
      flink('POST', `${job}/stop`, { drain: 'yes' }),
      flink('GET', '/overview', undefined, 'wrong'),
    ]);
    expect(answers).toEqual(
      [404, 404, 404, 400, 400, 401].map((status) => ({ status, body: { errors: [expect.any(String)] } })),
    );
    expect((await flink('GET', '/api/v1/jobs/nope')).body).toHaveProperty('detail');
  });

  test('take a savepoint, once for each trigger id', async () => {
    const triggerId = 'ab'.repeat(16);
    const body = { 'target-directory': null, 'cancel-job': false, triggerId, formatType: 'CANONICAL' };
    const location = `/api/v1/savepoints/${triggerId}`;
    expect([await completed(id, 'savepoints', body), await completed(id, 'savepoints', body)]).toEqual([
      { location },
      { location },
    ]);
    expect(await get(location)).toMatchObject({ jobId: id, status: 'COMPLETED' });
    expect(await get(`${job}/status`)).toEqual({ status: 'RUNNING' });
  });

  test.concurrent.for([
    ['stopped', 'stop', { drain: false }, 'FINISHED', 2],
    ['drained', 'stop', { drain: true, targetDirectory: '/anywhere' }, 'FINISHED', 3],
    ['saved', 'savepoints', { 'cancel-job': true }, 'CANCELED', 2],
  ] as const)('end a job with a savepoint: %s', async ([name, route, body, state, rows], { expect }) => {
    const ending = await running(name);
    expect(await completed(ending, route, body)).toHaveProperty('location');
    await waitFor(state, async () => (await get(`/jobs/${ending}/status`)).status === state);
    expect(await tm.read(`${name}-counts`)).toHaveLength(rows);
  });

  test('say why a savepoint failed, also in the form that Java reads', async () => {
    const waiting = await tm.submit(countingJob('waiting', { parallelism: 50 }));
    const cause = (await completed(waiting, 'savepoints', {}))['failure-cause'];
    expect(cause['stack-trace']).toContain('no checkpoint yet');
    expect(Buffer.from(cause['serialized-throwable'], 'base64').toString('latin1')).toMatch(
      /^\xac\xed.*SerializedThrowable.*no checkpoint yet/s,
    );
  });

  test('cancel a job, unless it has ended in another way', async () => {
    const [stopped, drained] = await Promise.all([tm.job('stopped'), tm.job('drained')]);
    expect(await flink('PATCH', `/jobs/${stopped.id}?mode=CANCEL`, {})).toEqual({ status: 202, body: {} });
    await tm.waitForState(stopped.id, 'CANCELED');
    expect((await flink('PATCH', `/jobs/${drained.id}`)).status).toBe(409);
  });
});

describe('/metrics', () => {
  const scrape = async () =>
    (await fetch(`${tm.url}/metrics`, { headers: { authorization: `Bearer ${tm.token}` } })).text();

  async function total(name: string, ...labels: string[]): Promise<number> {
    const lines = (await scrape())
      .split('\n')
      .filter((line) => line.split(/[{ ]/)[0] === name && labels.every((label) => line.includes(label)));
    return lines.length === 0 ? NaN : lines.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  }

  beforeAll(() =>
    waitForFindings(tm, id, (findings) => findings.some(({ code }) => code === 'waiting-for-event-time')),
  );

  test("has real values under Flink's names", async () => {
    const window = [`job_id="${id}"`, 'operator_name="counts"'];
    expect(await total('flink_jobmanager_taskSlotsTotal')).toBe(8);
    expect(await total('flink_jobmanager_job_numRestarts', 'job_name="watched"')).toBe(0);
    expect(await total('flink_taskmanager_job_task_operator_numRecordsIn', ...window)).toBe(4);
    expect(await total('flink_taskmanager_job_task_operator_numLateRecordsDropped', ...window)).toBe(1);
    expect(
      await total(
        'flink_taskmanager_job_task_operator_currentInputWatermark',
        ...window,
        'subtask_index="1"',
      ),
    ).toBe(11_999);
    expect(await total('tidemark_job_finding', 'job_name="watched"', 'code="waiting-for-event-time"')).toBe(
      1,
    );
  });

  testWith(['promtool'], "is accepted by promtool, which only dislikes Flink's camel case", async () => {
    const { stderr, status } = spawnSync('promtool', ['check', 'metrics'], {
      input: await scrape(),
      encoding: 'utf8',
    });
    const remarks = stderr.trim().split('\n');
    expect(
      remarks.filter((remark) => !/^flink_\w+ metric names should be written in 'snake_case'/.test(remark)),
    ).toEqual([]);
    // 3 is for remarks on style, and 1 for what cannot be parsed.
    expect(status).toBe(3);
  });

  testWith(['promtool'], 'has every metric that the example alerts use, and they are valid', async () => {
    const file = join(ROOT, 'docs', 'alerts.yml');
    expect(spawnSync('promtool', ['check', 'rules', '--lint-fatal', file]).status).toBe(0);
    const used = readFileSync(file, 'utf8').match(/\b(flink|tidemark)_\w+/g)!;
    for (const name of new Set(used)) expect([name, await total(name)]).not.toEqual([name, NaN]);
  });
});
