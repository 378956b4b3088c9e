import { beforeAll, expect, test } from 'vitest';
import { resolveSettings } from '#core/graph/settings.js';
import type { SlotSnapshot } from '#core/runtime/snapshot.js';
import { onCleanup } from '../../../test/support/cleanup.js';
import { freshDatabase } from '../../../test/support/postgres.js';
import { waitFor } from '../../../test/support/wait.js';
import { CheckpointBlobs } from '../checkpoints/blobs.js';
import { deregister, heartbeat } from '../cluster/heartbeat.js';
import { resign } from '../cluster/members.js';
import { openDataSource } from '../database/data-source.js';
import { Postgres } from '../database/postgres.js';
import { loadDeployment } from './deployment.js';
import { type Actual, newActual } from './job-record.js';
import { FencedError, type Transition } from './leader-store.js';
import { PostgresLeaderStore } from './postgres-leader-store.js';
import { addVersion } from './versions.js';

let url: string;
let postgres: Postgres;
let store: PostgresLeaderStore<unknown>;

function connect(): Postgres {
  const connection = new Postgres(url, { name: 'test', maxConnections: 1 });
  onCleanup(() => connection.close());
  return connection;
}

beforeAll(async () => {
  url = await freshDatabase();
  await (await openDataSource(url)).destroy();
  postgres = connect();
  store = new PostgresLeaderStore(postgres, postgres, 'first');
});

const running = (number: number): Actual => ({
  ...newActual(),
  attempts: number,
  attempt: { number, version: 1, placement: ['tm'], firstCheckpoint: 1, ending: false },
});

/** A job in its first attempt. */
async function startJob(id: string) {
  await postgres.query(
    `INSERT INTO jobs (id, name, state, desired, actual) VALUES ($1, $1, 'CREATED', '{}', '{}')`,
    [id],
  );
  const plan = { name: id, settings: resolveSettings(), nodes: [] };
  await addVersion(postgres, id, 1, { hash: id, bundle: { kind: 'json' }, plan, resetWatermarks: false });
  const { claim } = (await store.claim(id, (await store.lead())!))!;
  await store.save(claim, { actual: running(1) });
  return claim;
}

function completing(id: number, blobs: string[], format = 1): Transition {
  const nodes = [
    { node: 'n', blobs: blobs.map((id) => ({ id, bytes: 1, checksum: 0 })), parts: { text: '\0' } },
  ];
  const snapshot: SlotSnapshot = {
    format,
    checkpoint: id,
    subtask: 0,
    parallelism: 1,
    finished: false,
    writtenBytes: 0,
    nodes,
  };
  const summary = {
    id,
    attempt: 1,
    status: 'COMPLETED',
    triggeredAt: 0,
    durationMs: 0,
    stateBytes: 0,
    writtenBytes: 0,
  } as const;
  return { actual: running(1), summary, snapshots: [snapshot] };
}

const column = async (name: string, table: string, job: string) =>
  (await postgres.query<any>(`SELECT ${name} FROM ${table} WHERE job_id = $1 ORDER BY 1`, [job])).map(
    (row) => row[name],
  );

test('storage stays bounded: only the blobs of the latest checkpoint and 100 summaries are kept', async () => {
  const claim = await startJob('bounded');
  const blobs = new CheckpointBlobs(postgres, 'bounded', 1);
  await blobs.put('base', Uint8Array.of(1));
  for (let id = 1; id <= 105; id++) {
    await blobs.put(`delta-${id}`, Uint8Array.of(id));
    await store.save(claim, completing(id, ['base', `delta-${id}`]));
  }
  await blobs.put('unfinished', Uint8Array.of(0));
  await store.save(claim, { actual: running(2) });
  expect(await column('id', 'checkpoint_blobs', 'bounded')).toEqual(['base', 'delta-105']);
  expect(await column('checkpoint', 'checkpoint_history', 'bounded')).toEqual(
    Array.from({ length: 100 }, (_, i) => i + 6),
  );
  expect((await loadDeployment(postgres, 'bounded', 2))?.restore?.snapshots).toEqual(
    completing(105, ['base', 'delta-105']).snapshots,
  );
});

test('an attempt that is over can store and load nothing, and its heartbeat says so', async () => {
  const claim = await startJob('zombie');
  await store.save(claim, { actual: running(2) });
  await expect(new CheckpointBlobs(postgres, 'zombie', 1).put('x', Uint8Array.of(1))).rejects.toThrow(
    'is over',
  );
  expect(await loadDeployment(postgres, 'zombie', 1)).toBeUndefined();
  const attempts = [1, 2].map((attempt) => ({ jobId: 'zombie', attempt }));
  const identity = { id: 'holder', host: 'h', pid: 1, slots: 1, cpus: 1, memoryBytes: 1 };
  expect(await heartbeat(postgres, identity, { leaving: false, attempts })).toEqual([attempts[0]]);
});

test('a checkpoint in a newer format is refused', async () => {
  await store.save(await startJob('newer'), completing(1, [], 2));
  await expect(loadDeployment(postgres, 'newer', 1)).rejects.toThrow('Checkpoint 1 has format 2');
});

test('a claim is void after another claim, and after another leader is elected', async () => {
  const stale = await startJob('fenced');
  const { claim } = (await store.claim('fenced', stale.epoch))!;
  await expect(store.save(stale, completing(1, []))).rejects.toThrow(FencedError);

  const standby = new PostgresLeaderStore(postgres, connect(), 'second');
  await store.lead();
  expect(await standby.lead()).toBeUndefined();
  await resign(postgres, 'first');
  expect(await standby.lead()).toBe(claim.epoch + 1);
  expect(await store.lead()).toBeUndefined();
  expect(await store.claim('fenced', claim.epoch)).toBeUndefined();
  await expect(store.save(claim, completing(1, []))).rejects.toThrow(FencedError);
  expect(await column('checkpoint', 'checkpoints', 'fenced')).toEqual([]);
});

test('a task manager whose connection has closed loses its lease before one that is only silent', async () => {
  const [silent, killed] = [connect(), connect()];
  const beat = (sql: Postgres, id: string) =>
    heartbeat(
      sql,
      { id, host: 'h', pid: 1, slots: 1, cpus: 1, memoryBytes: 1 },
      { leaving: false, attempts: [] },
    );
  const stateOf = async (id: string) =>
    (await store.survey()).taskManagers.find((lease) => lease.id === id)?.state;
  await beat(silent, 'silent');
  await beat(killed, 'killed');
  await killed.close();
  await waitFor('the lease to be lost', async () => (await stateOf('killed')) === 'lost');
  await postgres.query(`UPDATE task_managers SET heartbeat_at = now() - interval '3 s' WHERE id = 'silent'`);
  expect(await stateOf('silent')).toBe('active');

  await beat(silent, 'killed');
  await store.forgetTaskManager('killed');
  expect(await stateOf('killed')).toBe('active');
  await deregister(postgres, 'silent');
  expect(await stateOf('silent')).toBe('gone');
});
