import type { PlanNode } from '#core/graph/plan.js';
import type { WatermarkValue } from '#core/runtime/status.js';
import type { Cluster } from '#rest/cluster.js';
import type { CheckpointHistory, Job } from '#rest/jobs.js';
import type { PartitionReport } from '#storage/insight/slot-report.js';
import { idleShare } from '../flink-api/flink-graph.js';
import type { MeasuredJob } from '../insight/figures.service.js';
import type { SubtaskReport } from '../insight/job-figures.js';
import type { Metric } from './exposition.js';

export interface ClusterSubject {
  readonly cluster: Cluster;
  readonly jobs: readonly Job[];
}

export interface JobSubject extends MeasuredJob {
  readonly history: CheckpointHistory;
}

export interface SubtaskSubject extends SubtaskReport {
  readonly plan: PlanNode;
  readonly now: number;
}

function family<Subject>(
  prefix: string,
  rows: [name: string, help: string, value: Metric<Subject>['value']][],
): Metric<Subject>[] {
  return rows.map(([name, help, value]) => ({ name: `${prefix}_${name}`, help, value }));
}

/** Flink gives Java's least and greatest `long`. */
function asLong(watermark: WatermarkValue): number {
  return watermark === 'min' ? -(2 ** 63) : watermark === 'max' ? 2 ** 63 : watermark;
}

export const CLUSTER_METRICS: Metric<ClusterSubject>[] = [
  ...family<ClusterSubject>('flink_jobmanager', [
    [
      'numRegisteredTaskManagers',
      'Task managers that are alive.',
      ({ cluster }) => cluster.taskManagers.length,
    ],
    ['taskSlotsTotal', 'Slots of all task managers.', ({ cluster }) => cluster.slots],
    ['taskSlotsAvailable', 'Slots that are free.', ({ cluster }) => cluster.freeSlots],
    ['numRunningJobs', 'Jobs that run or are about to.', ({ jobs }) => jobs.filter(isActive).length],
  ]),
  ...family<ClusterSubject>('tidemark', [
    [
      'has_leader',
      '1 if a job manager is scheduling jobs.',
      ({ cluster }) => Number(cluster.leader !== undefined),
    ],
  ]),
];

export function isActive(job: Job): boolean {
  return job.endedAt === undefined && job.state !== 'SUSPENDED';
}

const lastCompleted = ({ history }: JobSubject): CheckpointHistory['checkpoints'][number] | undefined =>
  history.checkpoints.find(({ status }) => status === 'COMPLETED');

const timeIn =
  (state: Job['state']) =>
  ({ job, figures }: JobSubject): number =>
    job.state === state ? Math.max(0, figures.now - Date.parse(job.stateChangedAt)) : 0;

export const JOB_METRICS: Metric<JobSubject>[] = [
  ...family<JobSubject>('flink_jobmanager_job', [
    ['numRestarts', 'Restarts after a failure.', ({ job }) => job.restarts],
    ['runningTime', 'Milliseconds since the job last became RUNNING, or 0.', timeIn('RUNNING')],
    ['restartingTime', 'Milliseconds since the job last became RESTARTING, or 0.', timeIn('RESTARTING')],
    ['numberOfCompletedCheckpoints', 'Checkpoints completed.', ({ history }) => history.counts.completed],
    ['numberOfFailedCheckpoints', 'Checkpoints failed.', ({ history }) => history.counts.failed],
    [
      'totalNumberOfCheckpoints',
      'Checkpoints completed or failed.',
      ({ history: { counts } }) => counts.completed + counts.failed,
    ],
    [
      'lastCheckpointDuration',
      'Milliseconds that the last checkpoint took.',
      (job) => lastCompleted(job)?.durationMs,
    ],
    [
      'lastCheckpointSize',
      'Bytes that the last checkpoint wrote.',
      (job) => lastCompleted(job)?.writtenBytes,
    ],
    ['lastCheckpointFullSize', 'Bytes that a restore would read.', (job) => lastCompleted(job)?.stateBytes],
    ['lastCompletedCheckpointId', 'The number of the last checkpoint.', (job) => lastCompleted(job)?.id],
  ]),
  ...family<JobSubject>('tidemark_job', [
    [
      'watermark_lag_seconds',
      'How far the watermark at the sinks is behind the clock.',
      ({ figures }) => {
        const { lagMs } = figures.withLag(figures.progress());
        return lagMs === null ? undefined : lagMs / 1000;
      },
    ],
  ]),
];

export const JOB_STATE_METRICS = family<null>('tidemark_job', [
  ['state', '1 for the state that a job is in.', () => 1],
]);

export const FINDING_METRICS = family<null>('tidemark_job', [
  ['finding', "1 for each finding of a job's diagnosis.", () => 1],
]);

const ofSource =
  (value: Metric<SubtaskSubject>['value']) =>
  (subtask: SubtaskSubject): number | undefined =>
    subtask.plan.type === 'source' && subtask.partitions?.length ? value(subtask) : undefined;

export const SUBTASK_METRICS: Metric<SubtaskSubject>[] = [
  ...family<SubtaskSubject>('flink_taskmanager_job_task', [
    [
      'busyTimeMsPerSecond',
      'Milliseconds of each second spent working.',
      ({ busy }) => Math.round(busy * 1000),
    ],
    [
      'backPressuredTimeMsPerSecond',
      'Milliseconds of each second spent waiting for output.',
      ({ backpressure }) => Math.round(backpressure * 1000),
    ],
    [
      'idleTimeMsPerSecond',
      'Milliseconds of each second spent on neither.',
      (subtask) => Math.round(idleShare(subtask) * 1000),
    ],
  ]),
  ...['flink_taskmanager_job_task', 'flink_taskmanager_job_task_operator'].flatMap((prefix) =>
    family<SubtaskSubject>(prefix, [
      ['numRecordsIn', 'Records taken in.', ({ account }) => account.in],
      ['numRecordsOut', 'Records emitted.', ({ account }) => account.out],
      ['numRecordsInPerSecond', 'Records taken in a second.', ({ rates }) => rates.in],
      ['numRecordsOutPerSecond', 'Records emitted a second.', ({ rates }) => rates.out],
      [
        'currentInputWatermark',
        'The watermark, in epoch milliseconds.',
        ({ plan, watermark }) => (plan.type === 'source' ? undefined : asLong(watermark)),
      ],
    ]),
  ),
  ...family<SubtaskSubject>('flink_taskmanager_job_task_operator', [
    [
      'currentOutputWatermark',
      'The watermark of a node that makes it, in epoch milliseconds.',
      ({ plan, watermark }) => (plan.watermarks ? asLong(watermark) : undefined),
    ],
    [
      'numLateRecordsDropped',
      'Events that came too late, whether or not they are kept elsewhere.',
      ({ plan, account }) => (plan.state === undefined || plan.type === 'source' ? undefined : account.late),
    ],
    [
      'watermarkLag',
      "Milliseconds that a source's watermark is behind the clock.",
      ofSource(({ watermark, now }) => (typeof watermark === 'number' ? now - watermark : undefined)),
    ],
    [
      'sourceIdleTime',
      'Milliseconds since a source last had a record.',
      ofSource(({ ages }) => ages.silentMs),
    ],
  ]),
  ...family<SubtaskSubject>('tidemark_node', [
    ['rejected_records_total', 'Records that became dead letters.', ({ account }) => account.rejected],
    ['keys', 'Keys that state is held for.', ({ keys }) => keys],
  ]),
];

export const PARTITION_METRICS = family<PartitionReport>('tidemark_partition', [
  ['silent_seconds', 'Time since the last record.', ({ ages }) => ages.silentMs / 1000],
  [
    'watermark_timestamp_seconds',
    'The watermark, once there is one.',
    ({ watermark }) => (typeof watermark === 'number' ? watermark / 1000 : undefined),
  ],
  ['backlog', '1 if there may be more to read right now.', ({ backlog }) => Number(backlog)],
]);
