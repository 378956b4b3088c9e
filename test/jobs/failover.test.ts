import { beforeAll, expect, test } from 'vitest';
import type { Cluster as ClusterView } from '#rest/cluster.js';
import { describeWith } from '../support/needs.js';
import { type Cluster, startCluster } from '../support/tidemark.js';
import { waitFor } from '../support/wait.js';
import { countingJob, results, send, untilResults } from './counting-job.js';

describeWith(['redis'], 'a job on two task managers, with a standby job manager', () => {
  let cluster: Cluster;
  const view = () => cluster.persist(() => cluster.api<ClusterView>('GET', '/cluster'));

  beforeAll(async () => {
    cluster = await startCluster({ jobManagers: 2, taskManagers: 2, slots: 1 });
    await cluster.submit(countingJob('kept', { parallelism: 2 }));
  });

  test('keeps a finished window closed after a kill -9, and records the cause', async () => {
    await send(cluster, 'kept', 'a@1 a@2 a@15');
    expect(await untilResults(cluster, 'kept', 1)).toEqual(['a [0,10)=2']);
    await cluster.taskManagers[0]!.kill();
    const waiting = await cluster.waitForJob('kept', 'waiting', (job) => job.waitingForSlots?.free === 1);
    expect(waiting).toMatchObject({ state: 'RESTARTING', failure: { cause: 'task-manager-lost' } });

    await send(cluster, 'kept', 'a@3 a@25');
    await cluster.addTaskManager();
    expect(await untilResults(cluster, 'kept', 2)).toEqual(['a [0,10)=2', 'a [10,20)=1']);
    expect(await cluster.read('kept.late')).toEqual([{ key: 'a', at: 3 }]);
  });

  test('goes on under a new leader without a restart', async () => {
    const { attempt } = await cluster.job('kept');
    const { leader } = await view();
    await cluster.jobManagers.find(({ pid }) => pid === leader?.pid)!.kill();
    await send(cluster, 'kept', 'a@35');
    expect(await untilResults(cluster, 'kept', 3)).toContain('a [20,30)=1');
    expect(await cluster.job('kept')).toMatchObject({ state: 'RUNNING', attempt });
    expect((await view()).leader?.id).not.toBe(leader?.id);
  });

  test('is handed over, with no failure, by a task manager that is told to stop', async () => {
    const { restarts } = await cluster.job('kept');
    await cluster.addTaskManager();
    expect(await cluster.taskManagers[1]!.kill('SIGTERM')).toBe(0);
    await waitFor('it to leave the list', async () => (await view()).taskManagers.length === 2);
    expect(await cluster.drain('kept')).toMatchObject({ restarts });
    expect(await results(cluster, 'kept')).toEqual([
      'a [0,10)=2',
      'a [10,20)=1',
      'a [20,30)=1',
      'a [30,40)=1',
    ]);
  });
});
