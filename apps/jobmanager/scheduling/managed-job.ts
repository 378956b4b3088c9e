import type { JobPlan } from '#core/graph/plan.js';
import type { AttemptProgress, Command, Snapshots } from '#messaging/protocol.js';
import type { Actual, JobRequests } from '#storage/jobs/job-record.js';
import type { Transition } from '#storage/jobs/leader-store.js';
import { adopt, collect } from '../checkpoints/coordinator.js';
import type { Coordinator } from '../checkpoints/coordinator.js';

/** What the leader knows of the live attempt beyond what is stored. */
export interface Supervision {
  readonly since: number;
  readonly progress: ReadonlyMap<string, AttemptProgress>;
  /** Absent until every slot is running. */
  readonly coordinator?: Coordinator;
  /** Names the commands that were last sent. */
  readonly sent?: { readonly signature: string; readonly at: number };
}

/** A job as the leader holds it. It has `supervision` exactly when it has an attempt. */
export interface ManagedJob {
  readonly id: string;
  readonly requests: JobRequests;
  readonly actual: Actual;
  readonly supervision?: Supervision;
}

export type JobEvent =
  | { readonly type: 'requests'; readonly requests: JobRequests }
  | { readonly type: 'progress'; readonly taskManager: string; readonly progress: AttemptProgress }
  | Snapshots;

/** Carried out in order. If one fails, the rest are dropped and the job is read again from the database. */
export type Effect =
  | { readonly type: 'save'; readonly transition: Transition }
  | { readonly type: 'send'; readonly taskManager: string; readonly command: Command }
  | { readonly type: 'savepoint'; readonly id: string; readonly failure?: string }
  | { readonly type: 'release'; readonly serial: number };

export interface Decision {
  readonly job: ManagedJob;
  readonly effects: readonly Effect[];
  /** When to decide again if nothing happens. A decision with effects is followed by another at once. */
  readonly until?: number;
}

/** Takes a job up from what is stored. An attempt that is running goes on. */
export function manage(id: string, requests: JobRequests, actual: Actual, now: number): ManagedJob {
  if (!actual.attempt) return { id, requests, actual };
  const coordinator =
    actual.state === 'RUNNING'
      ? adopt(actual.attempt.firstCheckpoint, actual.checkpoint?.id ?? 0, now)
      : undefined;
  return { id, requests, actual, supervision: { since: now, progress: new Map(), coordinator } };
}

/** Adds an event to what is known. One that is repeated or out of date changes nothing. */
export function observe(job: ManagedJob, event: JobEvent): ManagedJob {
  if (event.type === 'requests')
    return event.requests.serial > job.requests.serial ? { ...job, requests: event.requests } : job;
  const { supervision } = job;
  const { attempt } = event.type === 'progress' ? event.progress : event;
  if (!supervision || attempt !== job.actual.attempt?.number) return job;
  if (event.type === 'snapshots') {
    const coordinator = supervision.coordinator && collect(supervision.coordinator, event);
    return { ...job, supervision: { ...supervision, coordinator } };
  }
  const known = supervision.progress.get(event.taskManager) ?? event.progress;
  const progress = new Map(supervision.progress).set(event.taskManager, furthest(known, event.progress));
  return { ...job, supervision: { ...supervision, progress } };
}

function furthest(a: AttemptProgress, b: AttemptProgress): AttemptProgress {
  return {
    ...a,
    running: a.running || b.running,
    changes: Math.max(a.changes, b.changes),
    finished: a.finished || b.finished,
    committed: Math.max(a.committed, b.committed),
    failure: a.failure ?? b.failure,
  };
}

export function planOf(job: ManagedJob, version: number): JobPlan {
  const plan = job.requests.plans[version];
  if (!plan) throw new Error(`Job ${job.id} has no version ${version}.`);
  return plan;
}

/** Decides to store a new actual state. */
export function saving(job: ManagedJob, transition: Transition): Decision {
  return { job: { ...job, actual: transition.actual }, effects: [{ type: 'save', transition }] };
}

/** Goes on from one decision with another. */
export function andThen(first: Decision, next: (job: ManagedJob) => Decision): Decision {
  const second = next(first.job);
  return { ...second, effects: [...first.effects, ...second.effects] };
}

export function settlingSavepoints(job: ManagedJob, ids: readonly string[], failure?: string): Decision {
  const savepoints = job.requests.savepoints.filter(({ id }) => !ids.includes(id));
  return {
    job: { ...job, requests: { ...job.requests, savepoints } },
    effects: ids.map((id) => ({ type: 'savepoint', id, failure })),
  };
}

/** The savepoints that do not wait for the job to stop. */
export function dueSavepoints({ requests }: ManagedJob): string[] {
  return requests.savepoints
    .filter(({ atRest }) => !atRest || requests.desired.goal === 'run')
    .map(({ id }) => id);
}
