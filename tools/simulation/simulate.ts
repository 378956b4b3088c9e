import { isDeepStrictEqual } from 'node:util';
import { seededRandom } from '#core/testing/seeded-random.js';
import { blobIdsOf } from '#storage/checkpoints/checkpoints.js';
import { hasEnded } from '#storage/jobs/job-record.js';
import { Cluster } from './cluster.js';
import { makeWeather, scheduleFaults } from './faults.js';
import { CALM, Universe } from './universe.js';
import { INPUT_MS, isBroken, makeWorkload } from './workload.js';
import type { Event, Workload } from './workload.js';

/** Faults go on for a while after the input, so that they also hit a job that is idle or ending. */
const STORM_MS = INPUT_MS + 2000;
/** Enough for a freeze, a lease, a start's time-out and the longest back-off, one after the other. */
const RECOVERY_MS = 180_000;

export interface Verdict {
  readonly violation: string | undefined;
  readonly faults: number;
  readonly attempts: number;
  readonly checkpoints: number;
  readonly rows: number;
}

/** Runs the seed's job once in peace and once in a storm, and holds the second run to the first. */
export async function simulate(seed: number, trace?: (line: string) => void): Promise<Verdict> {
  const random = seededRandom(seed);
  const workload = makeWorkload(random);
  const calm = new Cluster(new Universe(seededRandom(~seed)), workload, 1);
  await runToEnd(calm, INPUT_MS);

  const universe = new Universe(random, trace);
  universe.weather = makeWeather(random);
  universe.trace(
    `${workload.shape}, ${workload.partitions.length} partitions, ${JSON.stringify(universe.weather)}`,
  );
  const stormy = new Cluster(universe, workload, random.int(1, 4));
  const faults = scheduleFaults(stormy, STORM_MS);
  if (!workload.bounded && random.chance(0.4)) universe.after(INPUT_MS + 1, () => drain(stormy));
  await runToEnd(stormy, STORM_MS);

  const { actual, topics } = stormy.database;
  const withoutFaults = calm.universe.violation && `Even without faults: ${calm.universe.violation}`;
  return {
    violation: withoutFaults ?? universe.violation ?? checkOutput(stormy, calm) ?? checkRemains(stormy),
    faults,
    attempts: actual.attempts,
    checkpoints: actual.counts.completed,
    rows: topics.results?.length ?? 0,
  };
}

async function runToEnd(cluster: Cluster, stormMs: number): Promise<void> {
  const { universe, database, workload } = cluster;
  const ended = (): boolean => hasEnded(database.actual.state);
  const expect = async (what: string, holds: () => boolean): Promise<void> => {
    if (!(await universe.runUntil(holds, RECOVERY_MS)))
      universe.violate(
        `${what} within ${RECOVERY_MS / 1000} s of the last fault: ${JSON.stringify(database.actual)}`,
      );
  };
  await universe.runUntil(ended, stormMs);
  universe.weather = CALM;
  // Nobody asks for this checkpoint: the job has to see for itself that it has something to commit.
  await expect('No checkpoint had all the input', () => ended() || hasCheckpointedAll(cluster));
  if (!workload.bounded) drain(cluster);
  await expect('The job did not end', ended);
  await expect(
    'Something was still held',
    () =>
      !database.active &&
      cluster.taskManagers.every(
        ({ process, attempts }) => !process.alive || attempts.progress().length === 0,
      ),
  );
  if (database.actual.state !== 'FINISHED')
    universe.violate(`The job failed: ${database.actual.failure?.message}`);
}

function drain(cluster: Cluster): void {
  const ends = Object.fromEntries(cluster.workload.partitions.map(({ length }, index) => [index, length]));
  cluster.universe.trace('*** drain');
  cluster.request({ goal: 'drain', ends: { in: ends } });
}

function hasCheckpointedAll({ database, workload }: Cluster): boolean {
  const partitions = (database.snapshots ?? [])
    .flatMap(({ nodes }) => nodes)
    .flatMap((node) => node.partitions ?? []);
  return (
    partitions.reduce((sum, { position }) => sum + Number(position ?? 0), 0) === eventsOf(workload).length
  );
}

function eventsOf({ partitions }: Workload): Event[] {
  return partitions.flat().map(({ event }) => event);
}

function checkOutput(stormy: Cluster, calm: Cluster): string | undefined {
  const { results = [], late = [], 'dead-letters': rejected = [] } = stormy.database.topics;
  const expected = calm.database.topics;
  const beside =
    differences('The sink with two phases', [...stormy.outside.values()].flat(), results) ??
    differences('The dead letters', rejected, []);
  if (stormy.workload.shape !== 'racing')
    return (
      differences('The results', results, expected.results ?? []) ??
      differences('The late events', late, expected.late ?? []) ??
      beside
    );
  const accounted = [...results.flat(), ...(late as Event[]).map(({ id }) => id)];
  const ids = eventsOf(stormy.workload).map(({ id }) => id);
  return differences('The events counted or late', accounted, ids) ?? beside;
}

function checkRemains({ database }: Cluster): string | undefined {
  if (isBroken(database.actual.version)) return 'A version that cannot start was taken for a good one.';
  if (database.requests.savepoints.length > 0) return 'A savepoint was neither taken nor failed.';
  return differences('The stored blobs', [...database.blobs.keys()], blobIdsOf(database.snapshots ?? []));
}

/** Compares without regard to order. */
function differences(
  what: string,
  found: readonly unknown[],
  expected: readonly unknown[],
): string | undefined {
  const extra = [...found];
  const missing = expected.filter((wanted) => {
    const index = extra.findIndex((value) => isDeepStrictEqual(value, wanted));
    if (index >= 0) extra.splice(index, 1);
    return index < 0;
  });
  if (missing.length + extra.length === 0) return undefined;
  const some = (values: unknown[]): string => `${values.length} ${JSON.stringify(values.slice(0, 2))}`;
  return `${what}: missing ${some(missing)}, too many ${some(extra)}`;
}
