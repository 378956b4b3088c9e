import type { SeededRandom } from '#core/testing/seeded-random.js';
import { hasEnded } from '#storage/jobs/job-record.js';
import { SLOTS, TASK_MANAGERS } from './cluster.js';
import type { Cluster } from './cluster.js';
import type { TaskManager } from './task-manager.js';
import type { Process, Weather } from './universe.js';

export function makeWeather(random: SeededRandom): Weather {
  const sometimes = (most: number): number => (random.chance(0.6) ? random.next() * most : 0);
  return {
    lose: sometimes(0.3),
    repeat: sometimes(0.3),
    delay: sometimes(0.04),
    loseBatch: sometimes(0.004),
    failCall: sometimes(0.03),
  };
}

/** Mostly the one that is doing the work. */
function aTaskManager({ taskManagers, universe }: Cluster): TaskManager | undefined {
  const alive = taskManagers.filter(({ process }) => process.alive);
  const working = alive.filter(({ attempts }) => attempts.progress().length > 0);
  return universe.random.pick(working.length > 0 && universe.random.chance(0.8) ? working : alive);
}

function theLeader({ jobManagers }: Cluster): Process | undefined {
  return jobManagers.findLast(({ process, leadership }) => process.alive && leadership.leads)?.process;
}

/** Both shorter and longer than a lease. */
const freezeMs = ({ universe }: Cluster): number => universe.random.int(100, 16_000);

function replace(cluster: Cluster, add: () => void): void {
  cluster.universe.after(cluster.universe.random.int(0, 3000), add);
}

/** All that can happen to a cluster, and all that a user can ask of a job without changing its output. */
export const FAULTS: Record<string, (cluster: Cluster) => void> = {
  'kill a task manager'(cluster) {
    aTaskManager(cluster)?.kill();
    replace(cluster, () => cluster.addTaskManager());
  },
  'freeze a task manager': (cluster) =>
    aTaskManager(cluster)?.freeze(freezeMs(cluster), cluster.universe.random.chance(0.5)),
  'stop a task manager'(cluster) {
    aTaskManager(cluster)?.leave();
    replace(cluster, () => cluster.addTaskManager());
  },
  "kill a job's process": (cluster) => aTaskManager(cluster)?.crashJob(),
  'kill the leader'(cluster) {
    const leader = theLeader(cluster);
    if (!leader) return;
    cluster.killJobManager(leader);
    replace(cluster, () => cluster.addJobManager());
  },
  'freeze the leader': (cluster) => theLeader(cluster)?.freeze(freezeMs(cluster)),
  'flush Redis': ({ network }) => network.flush(),
  'restart Postgres': ({ database, universe }) => database.restart(universe.random.int(50, 3000)),
  rescale: (cluster) =>
    cluster.request({ parallelism: cluster.universe.random.int(1, TASK_MANAGERS * SLOTS - 1) }),
  'stop and resume'(cluster) {
    const { database, universe } = cluster;
    if (database.requests.desired.goal !== 'run') return;
    cluster.request({ goal: 'suspend' });
    universe.after(universe.random.int(0, 2000), () => {
      if (database.requests.desired.goal === 'suspend') cluster.request({ goal: 'run' });
    });
  },
  upgrade(cluster) {
    const { desired, plans } = cluster.database.requests;
    const version = desired.version + 1;
    cluster.request({ version }, { plans: { ...plans, [version]: cluster.planOf(version) } });
  },
  savepoint(cluster) {
    const { savepoints, serial } = cluster.database.requests;
    cluster.request({}, { savepoints: [...savepoints, { id: `savepoint-${serial}`, atRest: false }] });
  },
};

/** Faults come alone, and in bursts that hit the recovery from the one before. Gives how many there will be. */
export function scheduleFaults(cluster: Cluster, withinMs: number): number {
  const { universe, database } = cluster;
  const { random } = universe;
  const count = random.int(1, 10);
  for (let i = 0, at = 0; i < count; i++) {
    at = i > 0 && random.chance(0.4) ? Math.min(at + random.int(0, 100), withinMs) : random.int(0, withinMs);
    const [name, cause] = random.pick(Object.entries(FAULTS));
    universe.after(at, () => {
      if (hasEnded(database.actual.state)) return;
      universe.trace(`*** ${name}`);
      cause(cluster);
    });
  }
  return count;
}
