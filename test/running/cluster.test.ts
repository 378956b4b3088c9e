import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { busyTaskManager } from '../../tools/chaos/faults.js';
import { partitionedScenario } from '../../tools/chaos/made-scenarios.js';
import { recordedScenarios } from '../../tools/chaos/recorded-scenarios.js';
import { ScenarioRun } from '../../tools/chaos/scenario.js';
import { makeCertificate } from '../support/certificates.js';
import { ROOT, SHARED } from '../support/folders.js';
import { describeWith, testWith } from '../support/needs.js';
import { query, startPostgres } from '../support/postgres.js';
import { runCli } from '../support/processes.js';
import { startRedis } from '../support/redis.js';
import { type Cluster, startCluster } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';

describeWith(['redis', 'openssl'], 'a cluster on Postgres and Redis with passwords and TLS', () => {
  let cluster: Cluster;
  let env: Record<'DATABASE_URL' | 'REDIS_URL' | 'NODE_EXTRA_CA_CERTS', string>;
  let inspectRedis: (...command: string[]) => string;
  let plainDatabaseUrl: string;

  beforeAll(async () => {
    const tls = makeCertificate().paths;
    const [postgres, redis] = await Promise.all([
      startPostgres({ tls }),
      startRedis({ password: 'p@ss/word', tls }),
    ]);
    plainDatabaseUrl = postgres.url;
    env = {
      DATABASE_URL: `${postgres.url}?sslmode=verify-full`,
      REDIS_URL: redis.url,
      NODE_EXTRA_CA_CERTS: tls.cert,
    };
    const login = [
      '-p',
      `${redis.port}`,
      '--tls',
      '--cacert',
      tls.cert,
      '--no-auth-warning',
      '-a',
      'p@ss/word',
    ];
    inspectRedis = (...command) =>
      execFileSync('redis-cli', [...login, ...command], { encoding: 'utf8' }).trim();
    cluster = await startCluster({
      taskManagers: 3,
      slots: 2,
      env: { ...env, TIDEMARK_REDIS_PREFIX: 'ours' },
    });
  });

  test('runs a job across task managers, and one that is told to stop hands its part over', async () => {
    const run = new ScenarioRun(cluster, partitionedScenario(1));
    await run.submit(3, { checkpointInterval: '1h' });
    await run.feed(0.5);
    await waitFor('the first half', () => run.hasReadAll());
    const { slots } = await cluster.job(run.name);
    expect(new Set(slots.map(({ taskManager }) => taskManager)).size).toBeGreaterThan(1);
    expect(
      inspectRedis('KEYS', '*')
        .split('\n')
        .filter((key) => !/^ours:.*\{.+\}/.test(key)),
    ).toEqual([]);
    const encrypted = await query(
      plainDatabaseUrl,
      `SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name LIKE 'tidemark%'`,
    );
    expect(encrypted).toEqual([{ ssl: true }]);

    expect(await (await busyTaskManager(cluster)).kill('SIGTERM')).toBe(0);
    expect(await cluster.read('partitioned-out')).not.toEqual([]);
    await run.feed(1);
    await run.requestDrain();
    expect(await run.mistakes()).toEqual([]);
    expect(await cluster.job(run.name)).toMatchObject({ attempt: 2, restarts: 0 });
    await waitFor('Redis to be rid of the streams', () => inspectRedis('KEYS', '*:exchange:*') === '', {
      timeoutMs: 30_000,
    });
  });

  testWith(['shared'], "gives Flink's answers for the five recorded jobs", async () => {
    for (const scenario of recordedScenarios(join(SHARED, 'flink', 'answers'))) {
      const run = new ScenarioRun(cluster, scenario);
      await run.submit(3);
      await run.feed(1);
      await run.requestDrain();
      expect(await run.mistakes()).toEqual([]);
    }
  });

  test.each([
    [
      'Redis',
      'a wrong password',
      () => ({ REDIS_URL: env.REDIS_URL.replace('word', 'secret') }),
      'WRONGPASS',
    ],
    [
      'Postgres',
      'a wrong password',
      () => ({ DATABASE_URL: env.DATABASE_URL.replace('@', 'secret@') }),
      'password',
    ],
    ['Redis', 'an unknown certificate', () => ({ NODE_EXTRA_CA_CERTS: undefined }), 'self-signed'],
    [
      'Postgres',
      'an unknown certificate',
      () => ({ NODE_EXTRA_CA_CERTS: undefined, REDIS_URL: '' }),
      'self-signed',
    ],
  ])('a task manager refuses %s with %s, in one line', async (server, _, change, cause) => {
    const { code, stderr } = await runCli(['taskmanager'], { env: { ...env, ...change() } });
    expect(stderr).toMatch(new RegExp(`^error: Cannot use ${server} at .*${cause}.*\n$`));
    expect(stderr).not.toContain('secret');
    expect(code).toBe(1);
  });

  test("the containers' health check passes while a task manager holds its lease", async () => {
    const script = join(ROOT, 'dist', 'apps', 'taskmanager', 'health-check.js');
    const isHealthy = () => spawnSync(process.execPath, [script], { env }).status === 0;
    expect(isHealthy()).toBe(true);
    await Promise.all(cluster.taskManagers.map((taskManager) => taskManager.kill('SIGTERM')));
    expect(isHealthy()).toBe(false);
  });
});
