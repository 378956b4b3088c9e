import { createHash } from 'node:crypto';
import type { Job, JobState } from '#rest/jobs.js';
import type { MeasuredJob } from '../insight/figures.service.js';

/** Flink writes an unset time so. */
export const UNSET = -1;

const TASK_STATES = [
  'CREATED',
  'SCHEDULED',
  'DEPLOYING',
  'RUNNING',
  'FINISHED',
  'CANCELING',
  'CANCELED',
  'FAILED',
  'RECONCILING',
  'INITIALIZING',
] as const;
type TaskState = (typeof TASK_STATES)[number];
export type FlinkState = Exclude<JobState, 'SUSPENDED'>;

const TASK_STATE: Record<FlinkState, TaskState> = {
  CREATED: 'CREATED',
  RUNNING: 'RUNNING',
  RESTARTING: 'SCHEDULED',
  CANCELLING: 'CANCELING',
  FINISHED: 'FINISHED',
  CANCELED: 'CANCELED',
  FAILED: 'FAILED',
};

/** Flink calls a job that was stopped with its state FINISHED. Its SUSPENDED means that a job manager has left. */
export function flinkState({ state }: Job): FlinkState {
  return state === 'SUSPENDED' ? 'FINISHED' : state;
}

export function taskState(job: Job): TaskState {
  return TASK_STATE[flinkState(job)];
}

/** Every node is a vertex of its own. Its id stays the same through upgrades, as the node's does. */
export function vertexId(node: string): string {
  return createHash('sha256').update(node).digest('hex').slice(0, 32);
}

export function parallelismOf(job: Job): number {
  return job.slots.length || job.parallelism;
}

/** How many tasks are in each state. A job's tasks start and stop together. */
export function taskCounts(job: Job, tasks: number): Record<string, number> {
  return Object.fromEntries(TASK_STATES.map((state) => [state, state === taskState(job) ? tasks : 0]));
}

export function timesOf({ job, figures }: MeasuredJob): {
  'start-time': number;
  'end-time': number;
  duration: number;
} {
  const start = Date.parse(job.createdAt);
  const endedAt = job.state === 'SUSPENDED' ? job.stateChangedAt : job.endedAt;
  const end = endedAt === undefined ? undefined : Date.parse(endedAt);
  return { 'start-time': start, 'end-time': end ?? UNSET, duration: (end ?? figures.now) - start };
}

export function jobType({ figures }: MeasuredJob): string {
  return figures.plan.settings.mode.toUpperCase();
}

export function jobSummary(measured: MeasuredJob): object {
  const { job, figures } = measured;
  const total = figures.plan.nodes.length * parallelismOf(job);
  const counts = Object.entries(taskCounts(job, total)).map(
    ([state, count]) => [state.toLowerCase(), count] as const,
  );
  return {
    jid: job.id,
    name: job.name,
    state: flinkState(job),
    jobType: jobType(measured),
    schedulerType: 'Default',
    ...timesOf(measured),
    'last-modification': Date.parse(job.stateChangedAt),
    tasks: { total, ...Object.fromEntries(counts) },
    'pending-operators': 0,
  };
}
