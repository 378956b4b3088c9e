import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '#core/testing/seeded-random.js';
import { connectRedis } from '#host/redis.js';
import { startPostgres } from '../../test/support/postgres.js';
import { startRedis } from '../../test/support/redis.js';
import { startCluster } from '../../test/support/tidemark.js';
import { waitFor } from '../../test/support/wait.js';
import { type Fault, FAULTS, type Rig } from './faults.js';
import { lateScenario, partitionedScenario } from './made-scenarios.js';
import { type Scenario, ScenarioRun } from './scenario.js';

const FAULTS_PER_ROUND = 10;
const REQUESTS_PER_FAULT = 6;

export interface ChaosOptions {
  readonly seed: number;
  readonly faults: number;
  /** Jobs with one partition, which take turns with a made one. */
  readonly recorded: readonly Scenario[];
  say(line: string): void;
}

export interface ChaosResult {
  readonly mistakes: string[];
  readonly rows: number;
  readonly restarts: number;
  /** All that the servers logged. */
  readonly logs: string;
}

/**
 * Runs real processes in rounds. In each, two jobs are fed through a series of faults, drained under the last, and
 * checked. The seed fixes the input, the faults and their moments, but not how the system schedules processes.
 */
export async function runChaos(options: ChaosOptions): Promise<ChaosResult> {
  const { seed, recorded } = options;
  const [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
  const env = { DATABASE_URL: postgres.url, REDIS_URL: redis.url };
  // With two slots each, the job of three always crosses Redis, and any one task manager can be spared.
  const cluster = await startCluster({ jobManagers: 2, taskManagers: 4, slots: 2, env });
  cluster.requestTimeoutMs = 3000;
  const rig = { cluster, postgres, redis, random: seededRandom(seed) };
  const faults = shuffledFaults(rig, options.faults);
  const result = { mistakes: [] as string[], rows: 0, restarts: 0 };

  try {
    for (let round = 0; faults.length > 0 && result.mistakes.length === 0; round++) {
      const scenarios = [
        recorded[round % (recorded.length + 1)] ?? lateScenario(seed + round),
        partitionedScenario(seed + round),
      ];
      const runs = scenarios.map(
        (scenario) => new ScenarioRun(cluster, scenario, `${scenario.name}-${round}`),
      );
      options.say(`Running ${runs.map(({ name }) => name).join(' and ')}`);
      cluster.requestTimeoutMs = 60_000;
      for (const [index, run] of runs.entries()) await run.submit(2 + index, { checkpointInterval: '200ms' });
      for (const run of runs) await cluster.waitForState(run.name, 'RUNNING');
      cluster.requestTimeoutMs = 3000;
      await disturb(rig, runs, faults.splice(0, FAULTS_PER_ROUND), options);
      for (const [index, run] of runs.entries()) {
        result.mistakes.push(...(await run.mistakes()));
        result.rows += scenarios[index]!.rows.length;
        result.restarts += (await cluster.job(run.name)).restarts;
      }
    }
    result.mistakes.push(...(await leftovers(rig)));
  } catch (error) {
    result.mistakes.push(String(error));
  }
  const logs = [...cluster.jobManagers, ...cluster.taskManagers].map(({ output }) => output).join('');
  return { ...result, logs };
}

/** Every kind comes once before any comes again. */
function shuffledFaults({ random }: Rig, count: number): Fault[] {
  const faults: Fault[] = [];
  for (let left: Fault[] = []; faults.length < count;) {
    if (left.length === 0) left = Object.keys(FAULTS) as Fault[];
    faults.push(...left.splice(Math.floor(random.next() * left.length), 1));
  }
  return faults;
}

async function disturb(rig: Rig, runs: ScenarioRun[], faults: Fault[], options: ChaosOptions): Promise<void> {
  const { random } = rig;
  for (const [index, fault] of faults.entries()) {
    const isLast = index === faults.length - 1;
    const pauses = Array.from({ length: REQUESTS_PER_FAULT }, () => random.int(20, 200));
    const [strikeMs, mayRecover] = [random.int(0, 600), random.chance(0.7)];
    const feed = async (): Promise<void> => {
      for (const [request, pauseMs] of pauses.entries()) {
        const share = (index * REQUESTS_PER_FAULT + request + 1) / (faults.length * REQUESTS_PER_FAULT);
        await Promise.all([...runs.map((run) => run.feed(share)), sleep(pauseMs)]);
      }
    };
    const strike = async (afterMs: number): Promise<void> => {
      await sleep(afterMs);
      options.say(`  ${fault}${isLast ? ', during the drain' : ''}`);
      await FAULTS[fault](rig);
    };

    if (isLast) {
      await feed();
      await Promise.all([...runs.map((run) => run.requestDrain()), strike(strikeMs / 10)]);
    } else {
      await Promise.all([feed(), strike(strikeMs)]);
      // Otherwise the next fault strikes in the midst of the recovery.
      if (!mayRecover) continue;
      for (const run of runs)
        await waitFor(`${run.name} to catch up`, () => run.hasReadAll(), { everyMs: 200 });
    }
  }
}

/** Servers that ended by themselves, and streams that would stay in Redis for good. */
async function leftovers({ cluster, redis: server }: Rig): Promise<string[]> {
  const crashed = [...cluster.jobManagers, ...cluster.taskManagers].filter(({ child }) => child.exitCode);
  const redis = connectRedis(server.url, () => undefined);
  const streams = await redis.keys('*:exchange:*');
  const expiries = await Promise.all(streams.map((key) => redis.pttl(key)));
  redis.disconnect();
  return [
    ...crashed.map(({ pid, child }) => `Process ${pid} ended with code ${child.exitCode}`),
    ...streams.filter((_, index) => expiries[index] === -1).map((key) => `${key} was left in Redis`),
  ];
}
