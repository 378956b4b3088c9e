import { beforeAll, describe, expect, test } from 'vitest';
import { jobDetailSchema } from '#rest/jobs.js';
import { query } from '../support/postgres.js';
import { type Cluster, startCluster } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';
import {
  ask,
  bundleOf,
  countingJob,
  countingModule,
  refusalOf,
  results,
  send,
  untilRead,
  untilResults,
} from './counting-job.js';

let cluster: Cluster;
beforeAll(async () => void (cluster = await startCluster({ redis: false, slots: 16 })));

const rowsOf = async (table: string, job: string) =>
  (await query(cluster.databaseUrl, `SELECT FROM tidemark.${table} WHERE job_id = $1`, [job])).length;

describe('submitting', () => {
  test('a bad job is refused with all its mistakes, and stores nothing', async () => {
    const job: any = countingJob('bad');
    job.nodes[1].window.size = 'soon';
    job.nodes[2].input = 'count';
    const { status, errors } = await refusalOf(cluster.submit(job));
    expect(status).toBe(400);
    expect(errors.map(({ path }: any) => path)).toEqual(['nodes[1].window.size', 'nodes[2].input']);
    expect((await refusalOf(cluster.api('POST', '/jobs'))).status).toBe(400);
    expect((await refusalOf(cluster.job('bad'))).code).toBe('job-not-found');
    expect((await refusalOf(cluster.api('GET', '/topics/bad-in'))).status).toBe(404);
  });

  test('validating gives the plan, and stores nothing', async () => {
    const { plan } = await cluster.api<any>('POST', '/jobs/validate', countingJob('checked'));
    expect(plan.nodes.map(({ id }: any) => id)).toEqual(['in', 'counts', 'out']);
    expect((await refusalOf(cluster.job('checked'))).status).toBe(404);
  });

  test('a job in YAML waits for slots, keeps its name while it does, and can be cancelled meanwhile', async () => {
    const yaml = `name: wide\nparallelism: 99\nnodes: ${JSON.stringify((countingJob('wide') as any).nodes)}`;
    const { id } = await cluster.api<any>('POST', '/jobs', yaml, { 'content-type': 'application/yaml' });
    const job = jobDetailSchema.parse(
      await cluster.waitForJob('wide', 'waiting', (job) => job.waitingForSlots),
    );
    expect(job).toMatchObject({ id, state: 'CREATED', waitingForSlots: { needed: 99, free: 16 } });
    expect((await refusalOf(cluster.submit(countingJob('wide')))).code).toBe('job-name-taken');
    expect((await refusalOf(cluster.api('DELETE', '/jobs/wide'))).code).toBe('job-running');

    expect((await ask(cluster, id, 'cancel')).state).toBe('CANCELED');
    expect((await refusalOf(cluster.api('POST', `/jobs/${id}/resume`))).code).toBe('job-ended');
    const second = await cluster.submit(countingJob('wide', { parallelism: 99 }));
    expect((await cluster.job('wide')).id).toBe(second);
    expect((await ask(cluster, 'wide', 'rescale', { parallelism: 1 })).state).toBe('RUNNING');
    expect((await ask(cluster, 'wide', 'cancel')).slots).toEqual([]);
    const { jobs } = await cluster.api<any>('GET', '/jobs?state=CANCELED');
    expect(jobs.map(({ id }: any) => id)).toEqual([second, id]);
  });
});

describe.concurrent('a running job', () => {
  test('is suspended and resumed with its state, drained, and deleted with all that it stored', async () => {
    const id = await cluster.submit(countingJob('paused'));
    await send(cluster, 'paused', 'a@1 a@2');
    await untilRead(cluster, id, 2);
    expect(await ask(cluster, id, 'stop')).toMatchObject({ state: 'SUSPENDED', slots: [] });
    expect(await results(cluster, 'paused')).toEqual([]);
    expect(await rowsOf('checkpoint_blobs', id)).toBeGreaterThan(0);

    await send(cluster, 'paused', 'a@3 a@11');
    expect((await ask(cluster, id, 'resume', { parallelism: 2 })).slots).toHaveLength(2);
    expect(await cluster.drain(id)).toMatchObject({ restarts: 0, attempt: 2 });
    expect(await results(cluster, 'paused')).toEqual(['a [0,10)=3', 'a [10,20)=1']);
    expect((await cluster.api<any>('GET', `/jobs/${id}/checkpoints`)).counts).toMatchObject({
      failed: 0,
      restored: 1,
    });
    expect((await refusalOf(cluster.api('POST', `/jobs/${id}/resume`))).status).toBe(409);

    await cluster.api('DELETE', `/jobs/${id}`);
    for (const table of ['checkpoints', 'checkpoint_blobs', 'checkpoint_history', 'job_versions'])
      expect(await rowsOf(table, id)).toBe(0);
    expect(
      await query(cluster.databaseUrl, `SELECT FROM tidemark.bundles WHERE content::text LIKE '%paused-in%'`),
    ).toEqual([]);
    expect((await refusalOf(cluster.api('GET', '/topics/paused.late'))).status).toBe(404);
    expect(await results(cluster, 'paused')).toHaveLength(2);
    const { entries } = await cluster.api<any>('GET', `/audit?job=${id}`);
    expect(entries.map(({ action }: any) => action).reverse()).toEqual(
      ['submit', 'stop', 'resume', 'stop', 'delete'].map((action) => `job.${action}`),
    );
  });

  test('is drained up to where its input stood at the request, even if it could not run then', async () => {
    const id = await cluster.submit(countingJob('drained', { parallelism: 99 }));
    await send(cluster, 'drained', 'a@1 a@2');
    await cluster.api('POST', `/jobs/${id}/stop`, { drain: true });
    await send(cluster, 'drained', 'a@3');
    await cluster.api('POST', `/jobs/${id}/stop`, { drain: true });
    expect((await ask(cluster, id, 'rescale', { parallelism: 1 })).state).toBe('FINISHED');
    expect(await results(cluster, 'drained')).toEqual(['a [0,10)=2']);
  });

  test('keeps ten keys from 2 slots to 3 to 1, and runs on while a rescale waits for slots', async () => {
    const keys = [...'abcdefghij'];
    const id = await cluster.submit(countingJob('rescaled', { parallelism: 2 }));
    await send(cluster, 'rescaled', keys.map((key) => `${key}@1`).join(' '));
    await untilRead(cluster, id, 10);
    await cluster.api('POST', `/jobs/${id}/rescale`, { parallelism: 500 });
    expect(await cluster.waitForJob(id, 'waiting', (job) => job.waitingForSlots)).toMatchObject({
      state: 'RUNNING',
      attempt: 1,
      pending: true,
    });

    expect((await ask(cluster, id, 'rescale', { parallelism: 3 })).slots).toHaveLength(3);
    await send(cluster, 'rescaled', keys.map((key) => `${key}@2`).join(' '));
    await untilRead(cluster, id, 20);
    expect((await ask(cluster, id, 'rescale', { parallelism: 1 })).slots).toHaveLength(1);
    await send(cluster, 'rescaled', 'z@20');
    expect(await untilResults(cluster, 'rescaled', 10)).toEqual(keys.map((key) => `${key} [0,10)=2`));
    await ask(cluster, id, 'cancel');
  });

  test('keeps its state through an upgrade that adds a filter, and refuses one that changes the window', async () => {
    const id = await cluster.submit(countingJob('upgraded'));
    const upgrade = (body: object) => cluster.api<any>('POST', `/jobs/${id}/upgrade`, body);
    await send(cluster, 'upgraded', 'a@1 a@2');
    await untilRead(cluster, id, 2);

    const resized = countingJob('upgraded', { size: '20s' });
    expect(await refusalOf(upgrade({ job: resized }))).toMatchObject({
      status: 409,
      lost: [{ node: 'counts' }],
    });
    expect(await upgrade({ job: resized, dryRun: true })).toMatchObject({
      kept: ['in'],
      lost: [{ node: 'counts' }],
    });
    expect((await refusalOf(upgrade({ job: countingJob('other') }))).errors[0].path).toBe('name');
    expect(await cluster.job(id)).toMatchObject({ version: 1, attempt: 1, pending: false });

    const job = await ask(cluster, id, 'upgrade', { job: countingJob('upgraded', { filter: 'at >= 0' }) });
    expect(job).toMatchObject({ version: 2, upgrade: { status: 'done' }, restarts: 0 });
    expect(job.plan.nodes).toHaveLength(4);
    await send(cluster, 'upgraded', 'a@3 a@11');
    expect(await untilResults(cluster, 'upgraded', 1)).toEqual(['a [0,10)=3']);

    await ask(cluster, id, 'upgrade', { job: resized, allowLostState: true });
    await send(cluster, 'upgraded', 'a@12');
    await cluster.drain(id);
    expect(await results(cluster, 'upgraded')).toEqual(['a [0,10)=3', 'a [0,20)=1']);
  });

  test('goes back to its old code when the new cannot start', async () => {
    const id = await cluster.submit(await countingModule('reverted', ''));
    await send(cluster, 'reverted', 'a@1 a@2');
    await untilRead(cluster, id, 2);
    const step = `.union(env.from(sources.iterable(() => { throw new Error('no licence'); }), { timestamp: () => 0, watermarks: watermarks.monotonous() }).id('extra'))`;
    const job = await ask(cluster, id, 'upgrade', { job: await countingModule('reverted', step) });
    expect(job).toMatchObject({
      state: 'RUNNING',
      version: 1,
      upgrade: { version: 2, status: 'rolled-back' },
    });
    expect(job.upgrade?.failure?.message).toContain('no licence');
    await send(cluster, 'reverted', 'a@3 a@11');
    expect(await untilResults(cluster, 'reverted', 1)).toEqual(['a [0,10)=3']);
    await ask(cluster, id, 'cancel');
  });

  test('fails after its restarts are used up, with each cause, and is mended by an upgrade', async () => {
    const guard = (limit: number) =>
      `.keyBy(({ key }) => key).reduce((_, event) => { if (event.at > ${limit}) throw new Error('too late'); return event; }).id('guard')`;
    const id = await cluster.submit(
      await countingModule('mended', guard(2), { maxRestarts: 1, checkpointInterval: '1h' }),
    );
    await send(cluster, 'mended', 'a@1 a@2 a@3');
    const { failure } = await cluster.waitForState(id, 'FAILED');
    expect(failure).toMatchObject({
      cause: 'error',
      node: 'guard',
      message: expect.stringContaining('too late'),
    });
    const { restarts } = await cluster.api<any>('GET', `/jobs/${id}/restarts`);
    expect(restarts.length).toBeGreaterThanOrEqual(2);
    expect(restarts[0]).toEqual(failure);

    expect(
      (await ask(cluster, id, 'upgrade', { job: await countingModule('mended', guard(99)) })).state,
    ).toBe('RUNNING');
    await cluster.drain(id);
    expect(await results(cluster, 'mended')).toEqual(['a [0,10)=3']);
  });

  test('reports a damaged checkpoint, and falls back to nothing', async () => {
    const id = await cluster.submit(countingJob('damaged'));
    await send(cluster, 'damaged', 'a@1 a@11');
    await untilResults(cluster, 'damaged', 1);
    await ask(cluster, id, 'stop');
    const change = (table: string, set: string) =>
      query(cluster.databaseUrl, `UPDATE tidemark.${table} SET ${set} WHERE job_id = $1`, [id]);

    await change('checkpoints', `snapshots = snapshots || ' '`);
    expect(await ask(cluster, id, 'resume')).toMatchObject({
      state: 'FAILED',
      failure: { message: expect.stringContaining('is damaged') },
    });
    await change('checkpoints', 'snapshots = rtrim(snapshots)');
    const flip = 'bytes = set_byte(bytes, 0, get_byte(bytes, 0) # 1)';
    await change('checkpoint_blobs', flip);
    expect((await ask(cluster, id, 'resume')).failure?.message).toContain('does not match its checksum');

    await change('checkpoint_blobs', flip);
    await ask(cluster, id, 'resume');
    await cluster.drain(id);
    expect(await results(cluster, 'damaged')).toEqual(['a [0,10)=1', 'a [10,20)=1']);
  });
});

describe.concurrent('a bounded job', () => {
  const bounded = (name: string, map: string) =>
    bundleOf(`import { defineJob, sinks, sources } from 'tidemark';
      export default defineJob('${name}', { checkpointInterval: '1h' }, (env) => {
        env.from(sources.elements([1, 2])).map(${map}).to(sinks.topic('${name}'));
      });`);

  test('ends with its input, without waiting for the interval', async () => {
    await cluster.waitForState(await cluster.submit(await bounded('short', '(n) => ({ n })')), 'FINISHED');
    expect(await cluster.read('short')).toEqual([{ n: 1 }, { n: 2 }]);
  });

  test('fails if it could use no record', async () => {
    const id = await cluster.submit(await bounded('useless', '(n) => n.x.y'));
    expect((await cluster.waitForState(id, 'FAILED')).failure?.message).toContain('No record was usable');
    expect(await cluster.read('useless.dead-letters')).toHaveLength(2);
  });
});

test('all slots are free again', async () => {
  const { leader, taskManagers } = await waitFor('free slots', async () => {
    const view = await cluster.api<any>('GET', '/cluster');
    return view.freeSlots === 16 && view;
  });
  expect(leader.pid).toBe(cluster.jobManagers[0]!.pid);
  expect(taskManagers).toMatchObject([{ pid: cluster.taskManagers[0]!.pid, state: 'active', jobs: [] }]);
});
