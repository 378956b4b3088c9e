import { setTimeout as sleep } from 'node:timers/promises';
import type { seededRandom } from '#core/testing/seeded-random.js';
import { connectRedis } from '#host/redis.js';
import type { Cluster as ClusterView } from '#rest/cluster.js';
import { LEASE_MS } from '#storage/cluster/leases.js';
import type { EmbeddedPostgres } from '../../apps/cli/embedded/postgres.js';
import { query } from '../../test/support/postgres.js';
import { signalAll, type TidemarkProcess } from '../../test/support/processes.js';
import type { RedisServer } from '../../test/support/redis.js';
import type { Cluster } from '../../test/support/tidemark.js';
import { waitFor } from '../../test/support/wait.js';

/** The servers that a chaos run has started. No fault reaches anything else. */
export interface Rig {
  readonly cluster: Cluster;
  readonly postgres: EmbeddedPostgres;
  readonly redis: RedisServer;
  readonly random: ReturnType<typeof seededRandom>;
}

/** Each resolves when the cluster has all its parts again. */
export const FAULTS = {
  'kill a task manager': async ({ cluster, random }) => {
    await (await busyTaskManager(cluster, random.next())).kill();
    await cluster.addTaskManager();
  },
  'stop a task manager': async ({ cluster, random }) => {
    await (await busyTaskManager(cluster, random.next())).kill('SIGTERM');
    await cluster.addTaskManager();
  },
  'freeze a task manager': async ({ cluster, random }) => {
    const [choice, isWholeMachine, ms] = [random.next(), random.chance(0.5), freezeMs(random.next())];
    const frozen = await busyTaskManager(cluster, choice);
    await freeze(isWholeMachine ? frozen.family() : [frozen.pid], ms);
  },
  'kill the leader': async ({ cluster }) => {
    await (await leaderOf(cluster)).kill();
    await cluster.addJobManager();
  },
  'freeze the leader': async ({ cluster, random }) => {
    const ms = freezeMs(random.next());
    await freeze([(await leaderOf(cluster)).pid], ms);
  },
  'restart Redis empty': async ({ redis, random }) => {
    const downMs = random.int(0, 1500);
    await redis.stop();
    await sleep(downMs);
    await redis.start();
  },
  'flush Redis': ({ redis }) => tellRedis(redis, 'FLUSHALL'),
  'restart Postgres': async ({ postgres, random }) => {
    const [isCrash, downMs] = [random.chance(0.5), random.int(0, 1500)];
    if (isCrash) postgres.process?.kill('SIGKILL');
    await postgres.stop();
    await sleep(downMs);
    await postgres.start();
  },
  'cut connections': async ({ postgres, redis }) => {
    await Promise.all([
      tellRedis(redis, 'CLIENT', 'KILL', 'TYPE', 'normal'),
      query(
        postgres.url,
        `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
         WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()`,
      ),
    ]);
  },
} satisfies Record<string, (rig: Rig) => Promise<void>>;

export type Fault = keyof typeof FAULTS;

/** A third end well within the lease. The others end around the moment that it is lost, or after it. */
function freezeMs(choice: number): number {
  return choice < 1 / 3 ? choice * LEASE_MS : LEASE_MS * (0.75 + choice * 0.6);
}

async function freeze(pids: readonly number[], ms: number): Promise<void> {
  signalAll(pids, 'SIGSTOP');
  await sleep(ms);
  signalAll(pids, 'SIGCONT');
}

async function tellRedis(server: RedisServer, command: string, ...args: string[]): Promise<void> {
  const redis = connectRedis(server.url, () => undefined);
  await redis.call(command, ...args).finally(() => redis.disconnect());
}

const viewOf = (cluster: Cluster): Promise<ClusterView> =>
  cluster.persist(() => cluster.api('GET', '/cluster'));

export function leaderOf(cluster: Cluster): Promise<TidemarkProcess> {
  return waitFor('a leader', async () => {
    const { leader } = await viewOf(cluster);
    return cluster.jobManagers.find(({ pid, isRunning }) => isRunning && pid === leader?.pid);
  });
}

/** One that runs a job, if any does. `choice` is from 0 to 1. */
export async function busyTaskManager(cluster: Cluster, choice = 0): Promise<TidemarkProcess> {
  const { taskManagers } = await viewOf(cluster);
  const running = cluster.taskManagers.filter(({ isRunning }) => isRunning);
  const busy = running.filter(({ pid }) =>
    taskManagers.some((view) => view.pid === pid && view.jobs.length > 0),
  );
  const candidates = busy.length > 0 ? busy : running;
  return candidates[Math.floor(choice * candidates.length)]!;
}
