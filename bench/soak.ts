// A cluster under full load, which must not fail over or grow: node dist/bench/soak.js [minutes]
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectRedis } from '#host/redis.js';
import { bundleFile } from '#jobfile/bundle-file.js';
import type { Cluster } from '#rest/cluster.js';
import type { JobAccount } from '#rest/insight.js';
import { cleanUp, cleanUpOnFailure, onCleanup } from '../test/support/cleanup.js';
import { ROOT } from '../test/support/folders.js';
import { query } from '../test/support/postgres.js';
import { listProcesses, type TidemarkProcess } from '../test/support/processes.js';
import { startCluster } from '../test/support/tidemark.js';

const SAMPLES = 20;

cleanUpOnFailure();

const minutes = Number(process.argv[2] ?? 10);
const megabytes = (bytes: number): number => Math.round((bytes / 2 ** 20) * 10) / 10;

function residentMb(servers: readonly TidemarkProcess[]): number {
  const pids = servers.flatMap((server) => server.family());
  return megabytes(
    listProcesses().reduce(
      (sum, { pid, residentBytes }) => sum + (pids.includes(pid) ? residentBytes : 0),
      0,
    ),
  );
}

try {
  const cluster = await startCluster({ jobManagers: 2, taskManagers: 2, slots: 1 });
  const redis = connectRedis(cluster.redisUrl!, () => undefined);
  onCleanup(() => redis.disconnect());
  const id = await cluster.submit(await bundleFile(join(ROOT, 'bench', 'soak-job.ts'), {}));
  await cluster.waitForState(id, 'RUNNING');
  const leadership = async (): Promise<string> =>
    JSON.stringify((await cluster.api<Cluster>('GET', '/cluster')).leader);
  const firstLeader = await leadership();

  for (let sample = 1; sample <= SAMPLES; sample++) {
    await sleep((minutes * 60_000) / SAMPLES);
    const [tables] = await query<{ blobs: number; bytes: number }>(
      cluster.databaseUrl,
      `SELECT (SELECT count(*)::int FROM tidemark.checkpoint_blobs) AS blobs, sum(pg_total_relation_size(relid))::float8 AS bytes
       FROM pg_stat_user_tables WHERE relname LIKE 'checkpoint%'`,
    );
    const figures = {
      minute: (sample * minutes) / SAMPLES,
      load: Math.round(loadavg()[0]! * 10) / 10,
      eventsRead: (await cluster.api<JobAccount>('GET', `/jobs/${id}/account`)).nodes[0]?.account.in,
      checkpoint: (await cluster.job(id)).lastCheckpoint?.id,
      jobManagersMb: residentMb(cluster.jobManagers),
      taskManagersMb: residentMb(cluster.taskManagers),
      redisMb: megabytes(Number(/^used_memory:(\d+)/m.exec(await redis.info('memory'))?.[1])),
      redisKeys: await redis.dbsize(),
      blobs: tables!.blobs,
      checkpointTablesMb: megabytes(tables!.bytes),
    };
    console.log(JSON.stringify(figures));
  }

  const { restarts } = await cluster.job(id);
  const leaderChanged = (await leadership()) !== firstLeader;
  console.log(JSON.stringify({ minutes, restarts, leaderChanged }));
  if (restarts > 0 || leaderChanged) process.exitCode = 1;
} finally {
  await cleanUp();
}
