import { beforeAll, expect, test } from 'vitest';
import type { Savepoint } from '#rest/savepoints.js';
import { query } from '../support/postgres.js';
import { type Cluster, startCluster } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';
import { ask, countingJob, refusalOf, results, send, untilRead } from './counting-job.js';

let home: Cluster;
let away: Cluster;
let savepoint: Savepoint;
let file: Buffer;

async function take(job: string, body?: object): Promise<Savepoint> {
  const { id } = await home.api<Savepoint>('POST', `/jobs/${job}/savepoints`, body);
  return waitFor('the savepoint', async () => {
    const taken = await home.api<Savepoint>('GET', `/savepoints/${id}`);
    return taken.status !== 'IN_PROGRESS' && taken;
  });
}

const upload = (bytes: Uint8Array) =>
  away.api<Savepoint>('POST', '/savepoints', bytes, { 'content-type': 'application/octet-stream' });

beforeAll(async () => {
  [home, away] = await Promise.all([startCluster({ redis: false }), startCluster({ redis: false })]);
  // With this interval, only the savepoint's own checkpoint can have the events.
  await home.submit(countingJob('first', { checkpointInterval: '1h' }));
  await home.waitForJob('first', 'a checkpoint', (job) => job.lastCheckpoint);
  await send(home, 'first', 'a@1 a@2');
  await untilRead(home, 'first', 2);
  savepoint = await take('first', { label: 'before the move' });
  const headers = { authorization: `Bearer ${home.token}` };
  const answer = await fetch(`${home.url}/api/v1/savepoints/${savepoint.id}/export`, { headers });
  file = Buffer.from(await answer.arrayBuffer());
});

test('a savepoint is taken without a restart, and is listed', async () => {
  expect(savepoint).toMatchObject({
    status: 'COMPLETED',
    label: 'before the move',
    jobName: 'first',
    checkpoint: 2,
  });
  expect(await home.job('first')).toMatchObject({ state: 'RUNNING', attempt: 1 });
  expect(await home.api('GET', '/jobs/first/savepoints')).toEqual({ savepoints: [savepoint] });
});

test('a job that has no checkpoint and cannot run has no savepoint', async () => {
  await home.submit(countingJob('waiting', { parallelism: 99 }));
  const failed = await take('waiting');
  expect(failed).toMatchObject({ status: 'FAILED', failure: expect.stringContaining('no checkpoint') });
  expect((await refusalOf(home.api('GET', `/savepoints/${failed.id}/export`))).status).toBe(409);
  await home.api('DELETE', `/savepoints/${failed.id}`);
});

test('a savepoint outlives its job, and a job outlives the savepoint that it started from', async () => {
  await ask(home, 'first', 'cancel');
  expect(await take('first')).toMatchObject({ status: 'COMPLETED', checkpoint: 2 });
  await home.api('DELETE', '/jobs/first');

  const from = `/jobs?savepoint=${savepoint.id}`;
  expect((await refusalOf(home.api('POST', from, countingJob('first', { size: '20s' })))).code).toBe(
    'state-would-be-lost',
  );
  await home.api('POST', from, countingJob('first', { parallelism: 99 }));
  await home.api('DELETE', `/savepoints/${savepoint.id}`);
  expect((await refusalOf(home.api('POST', from, countingJob('again')))).code).toBe('savepoint-not-found');
  await ask(home, 'first', 'rescale', { parallelism: 2 });
  await send(home, 'first', 'a@3');
  await home.drain('first');
  expect(await results(home, 'first')).toEqual(['a [0,10)=3']);

  const final = await take('first');
  expect((await refusalOf(home.api('POST', `/jobs?savepoint=${final.id}`, countingJob('first')))).code).toBe(
    'savepoint-final',
  );
});

test('a file that is cut short, changed, too long or from a newer release imports nothing', async () => {
  const changed = (at: number) => file.map((byte, index) => (index === at ? byte ^ 2 : byte));
  const cases: [Uint8Array, string][] = [
    [Buffer.alloc(3_000_000, 'not one'), 'not a savepoint'],
    [file.subarray(0, -1), 'cut short'],
    [changed(100), 'header does not match'],
    [changed(file.length - 1), 'state does not match'],
    [Buffer.concat([file, Buffer.of(0)]), 'after its end'],
    [changed(11), 'has format 3'],
  ];
  for (const [bytes, why] of cases)
    expect(await refusalOf(upload(bytes))).toMatchObject({
      code: 'invalid-savepoint',
      detail: expect.stringContaining(why),
    });
  expect(await query(away.databaseUrl, 'SELECT FROM tidemark.savepoints')).toEqual([]);
});

test('another installation goes on from an exported savepoint', async () => {
  const imported = await upload(file);
  expect(imported).toMatchObject({ ...savepoint, id: expect.any(String), createdAt: expect.any(String) });
  await send(away, 'first', 'a@4');
  await away.api('POST', `/jobs?savepoint=${imported.id}`, countingJob('first'));
  await away.drain('first');
  expect(await results(away, 'first')).toEqual(['a [0,10)=3']);
});
