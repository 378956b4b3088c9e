import type { JobPlan, PlanNode } from '#core/graph/plan.js';
import type { DrainPositions } from '#core/runtime/ports.js';

export type RestingState = 'SUSPENDED' | 'FINISHED' | 'CANCELED' | 'FAILED';
export type StoredState = 'CREATED' | 'RUNNING' | 'RESTARTING' | RestingState;

/** Whether the job has given up its name. */
export function hasEnded(state: StoredState): boolean {
  return state === 'FINISHED' || state === 'CANCELED' || state === 'FAILED';
}

/** Whether it is to be cancelled after its savepoint. One whose commit is in doubt stays suspended, to make up for it. */
export function cancelsAtRest({ thenCancel }: Desired, { state, commitInDoubt }: Actual): boolean {
  return thenCancel === true && !(state === 'SUSPENDED' && commitInDoubt);
}

/** Whether the job stays as it is until somebody asks for something. */
export function isAtRest(state: StoredState): boolean {
  return state === 'SUSPENDED' || hasEnded(state);
}

/** What users have asked of a job. Any job manager writes it, and the leader reads it. */
export interface Desired {
  readonly goal: 'run' | 'suspend' | 'drain' | 'cancel';
  /** With `suspend`: the job is cancelled once it has stopped and its savepoints are taken. */
  readonly thenCancel?: boolean;
  readonly parallelism: number;
  readonly version: number;
  /** Where a drain ends. They are fixed when it is first asked for, so that every attempt ends there. */
  readonly ends?: DrainPositions;
}

export interface Failure {
  /** Epoch milliseconds, like every time here. */
  readonly at: number;
  readonly attempt: number;
  readonly cause:
    | 'error'
    | 'stall'
    | 'out-of-memory'
    | 'crash'
    | 'exchange'
    | 'outage'
    | 'task-manager-lost'
    | 'start-timeout'
    | 'checkpoint-timeout';
  readonly message: string;
  readonly node?: string;
  readonly stack?: string;
  readonly taskManager?: string;
}

/** Enough of an attempt for a new leader to carry on with it, without a restart. */
export interface Attempt {
  readonly number: number;
  readonly version: number;
  /** The task manager of each subtask. */
  readonly placement: readonly string[];
  readonly firstCheckpoint: number;
  /** Stored before sources are told to pause, since a paused attempt can only end. */
  readonly ending: boolean;
}

/** Where a job stands. The leader writes it. */
export interface Actual {
  readonly state: StoredState;
  /** The number of the latest attempt. */
  readonly attempts: number;
  /** The one attempt that may commit anything. */
  readonly attempt?: Attempt;
  /** The code that took the latest checkpoint, or else the first. */
  readonly version: number;
  /** The latest complete checkpoint. That of a job started from a savepoint is the savepoint's. */
  readonly checkpoint?: { readonly id: number; readonly completedAt: number };
  /** An attempt ended before its sinks said that they had committed that checkpoint. The next one repeats it. */
  readonly commitInDoubt?: boolean;
  readonly counts: {
    readonly restarts: number;
    readonly completed: number;
    readonly failed: number;
    readonly restored: number;
  };
  /** Failures since an attempt took a second checkpoint, or ran for a minute after its first. */
  readonly failuresInARow: number;
  readonly failure?: Failure;
  readonly retryAt?: number;
  readonly waitingForSlots?: { readonly needed: number; readonly free: number };
  /** The latest upgrade that failed to start. */
  readonly rolledBack?: { readonly version: number; readonly failure: Failure };
}

export interface PendingSavepoint {
  readonly id: string;
  /** Part of a stop: it is taken of the checkpoint that the job stops at. */
  readonly atRest: boolean;
}

/** All that the leader is asked to do for a job. */
export interface JobRequests {
  /** Rises with every request. */
  readonly serial: number;
  readonly desired: Desired;
  readonly plans: { readonly [version: number]: JobPlan };
  readonly savepoints: readonly PendingSavepoint[];
}

export interface CheckpointSummary {
  readonly id: number;
  readonly attempt: number;
  readonly status: 'COMPLETED' | 'FAILED';
  readonly triggeredAt: number;
  readonly durationMs: number;
  readonly stateBytes: number;
  readonly writtenBytes: number;
  readonly failure?: string;
}

export function newActual(checkpoint?: Actual['checkpoint']): Actual {
  const counts = { restarts: 0, completed: 0, failed: 0, restored: 0 };
  return { state: 'CREATED', attempts: 0, version: 1, checkpoint, counts, failuresInARow: 0 };
}

/** The sinks whose commit can be in doubt. A topic's output is committed with the checkpoint itself. */
export function outsideSinks({ nodes }: JobPlan): PlanNode[] {
  return nodes.filter(({ type, connector }) => type === 'sink' && connector?.connector !== 'topic');
}

/** The code that the next attempt runs. */
export function versionToRun(desired: Desired, actual: Actual): number {
  return actual.rolledBack?.version === desired.version ? actual.version : desired.version;
}
