import type { Cluster } from '#rest/cluster.js';
import type { Job } from '#rest/jobs.js';
import type { FlinkState } from './flink-job.js';
import { flinkState, UNSET } from './flink-job.js';

/** The release of Flink whose API this is. Clients choose their routes by it. */
const FLINK_VERSION = '2.3.0';
const REVISION = 'tidemark';

export const CONFIG = {
  'refresh-interval': 1000,
  'timezone-name': 'Coordinated Universal Time',
  'timezone-offset': 0,
  'flink-version': FLINK_VERSION,
  'flink-revision': REVISION,
  features: { 'web-submit': false, 'web-cancel': true, 'web-rescale': false, 'web-history': false },
};

export function clusterOverview(cluster: Cluster, jobs: readonly Job[]): object {
  const count = (...states: FlinkState[]): number =>
    jobs.filter((job) => states.includes(flinkState(job))).length;
  return {
    taskmanagers: cluster.taskManagers.length,
    'slots-total': cluster.slots,
    'slots-available': cluster.freeSlots,
    'jobs-running': count('CREATED', 'RUNNING', 'RESTARTING', 'CANCELLING'),
    'jobs-finished': count('FINISHED'),
    'jobs-cancelled': count('CANCELED'),
    'jobs-failed': count('FAILED'),
    'flink-version': FLINK_VERSION,
    'flink-commit': REVISION,
  };
}

export function taskManagers(cluster: Cluster): object {
  return {
    taskmanagers: cluster.taskManagers.map(
      ({ id, host, heartbeatAt, slots, freeSlots, cpus, memoryBytes }) => ({
        id,
        path: host,
        dataPort: UNSET,
        jmxPort: UNSET,
        // Despite its name, Flink has the time of the heartbeat here.
        timeSinceLastHeartbeat: Date.parse(heartbeatAt),
        slotsNumber: slots,
        freeSlots,
        hardware: { cpuCores: cpus, physicalMemory: memoryBytes, freeMemory: UNSET, managedMemory: 0 },
      }),
    ),
  };
}
