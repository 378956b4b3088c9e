// What the parts that all task managers share can carry: node dist/bench/shared-parts.js
import { randomBytes } from 'node:crypto';
import { connectRedis } from '#host/redis.js';
import { RedisExchange } from '#messaging/exchange/redis-exchange.js';
import { Mailboxes } from '#messaging/mailboxes.js';
import { redisQueues } from '#messaging/queue-backend.js';
import { CheckpointBlobs } from '#storage/checkpoints/blobs.js';
import { heartbeat } from '#storage/cluster/heartbeat.js';
import { Postgres } from '#storage/database/postgres.js';
import { EmbeddedPostgres } from '../apps/cli/embedded/postgres.js';
import { cleanUp, cleanUpOnFailure, onCleanup } from '../test/support/cleanup.js';
import { tempFolder } from '../test/support/folders.js';
import { startRedis } from '../test/support/redis.js';
import { startCluster } from '../test/support/tidemark.js';

cleanUpOnFailure();

const SECONDS = 3;
const ignore = (): void => undefined;
const print = (part: string, figures: Record<string, number>): void =>
  console.log(
    JSON.stringify({ part, ...figures }, (_, value: unknown) =>
      typeof value === 'number' ? Math.round(value) : value,
    ),
  );

/** Keeps some calls under way for a few seconds, and counts them. */
async function repeat(atOnce: number, call: (n: number) => Promise<unknown>): Promise<number> {
  const end = performance.now() + SECONDS * 1000;
  let calls = 0;
  const loop = async (): Promise<void> => {
    while (performance.now() < end) await call(calls++);
  };
  await Promise.all(Array.from({ length: atOnce }, loop));
  return calls;
}

/** Redis works on one core, so its limit is what it does in a second of its own processor time. */
async function measureRedis(url: string): Promise<void> {
  const redis = connectRedis(url, ignore);
  const cpuSeconds = async (): Promise<number> =>
    [...(await redis.info('cpu')).matchAll(/^used_cpu_(?:sys|user):([\d.]+)/gm)].reduce(
      (sum, [, s]) => sum + Number(s),
      0,
    );
  const waiting: (() => void)[] = [];
  const arrive = (): void => waiting.shift()?.();
  const measure = async (send: () => void): Promise<{ perSecond: number; perRedisSecond: number }> => {
    const before = await cpuSeconds();
    const count = await repeat(16, () => new Promise<void>((resolve) => (waiting.push(resolve), send())));
    return { perSecond: count / SECONDS, perRedisSecond: count / ((await cpuSeconds()) - before) };
  };

  const [sender, receiver] = [0, 1].map(
    (subtask) =>
      new RedisExchange({
        ...{ url, prefix: 'bench', jobId: 'job', attempt: 1, parallelism: 2, subtasks: [subtask] },
        ...{ receive: arrive, fail: console.error, warn: console.error },
      }),
  );
  for (const bytes of [64, 32_768]) {
    const message = randomBytes(bytes);
    print('exchange messages', { bytes, ...(await measure(() => sender!.send(0, 1, message))) });
  }
  await Promise.all([sender!.close(), receiver!.close()]);

  const mailboxes = new Mailboxes(redisQueues(redis, 'bench'), console.error);
  mailboxes.onReports(arrive);
  print('BullMQ messages', await measure(() => mailboxes.report({ type: 'wake' })));
  await mailboxes.close();
}

async function measurePostgres(url: string): Promise<void> {
  const cluster = await startCluster({ redis: false, env: { DATABASE_URL: url } });
  const nodes = [
    { id: 'in', type: 'source', connector: 'topic', topic: 'in' },
    { id: 'out', type: 'sink', input: 'in', connector: 'topic', topic: 'out' },
  ];
  const { id, attempt } = await cluster.waitForState(
    await cluster.submit({ name: 'holder', nodes }),
    'RUNNING',
  );
  await cluster.stop();
  const postgres = new Postgres(url, { name: 'bench' });

  const blobs = new CheckpointBlobs(postgres, id, attempt);
  for (const bytes of [4096, 2 ** 20]) {
    const blob = randomBytes(bytes);
    print('checkpoint blobs', {
      bytes,
      perSecond: (await repeat(4, (n) => blobs.put(`${bytes}-${n}`, blob))) / SECONDS,
    });
  }
  const identity = { host: 'bench', pid: 1, slots: 8, cpus: 8, memoryBytes: 0 };
  const progress = { leaving: false, attempts: Array.from({ length: 8 }, () => ({ jobId: id, attempt })) };
  const beats = await repeat(4, (n) => heartbeat(postgres, { ...identity, id: `tm-${n % 100}` }, progress));
  print('heartbeats', { perSecond: beats / SECONDS });
  await postgres.close();
}

try {
  await measureRedis((await startRedis()).url);
  // Not the tests' kind, which never waits for the disk.
  const postgres = await EmbeddedPostgres.open({ folder: tempFolder() });
  onCleanup(() => postgres.stop());
  await measurePostgres(postgres.url);
} finally {
  await cleanUp();
}
