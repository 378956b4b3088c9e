import type { DrainPositions } from '#core/runtime/ports.js';
import type { SlotSnapshot } from '#core/runtime/snapshot.js';
import type { InspectPage, InspectRequest, SlotStatus } from '#core/runtime/status.js';

/*
 * What job managers and task managers say to each other. Any message may be lost, repeated or delayed, so none
 * of them is an event that must not be missed:
 *
 * - The leader repeats a command until its effect shows in the attempt's progress.
 * - A task manager reports an attempt's whole progress whenever it changes, and writes it to Postgres with every
 *   heartbeat as well. The answer to the heartbeat names the attempts that are over.
 */

/** One run of a job, from one checkpoint and on one set of slots. */
export interface AttemptId {
  readonly jobId: string;
  readonly attempt: number;
}

/**
 * Starts the subtasks that `placement` gives to the receiver, after ending any earlier attempt of the job.
 * An attempt runs at most once: one that is held already, even a failed one, is only reported again, and one
 * below a held attempt of its job, or that `loadDeployment` does not find, is dropped.
 */
export interface Deploy extends AttemptId {
  readonly type: 'deploy';
  /** The task manager of each subtask. Its length is the parallelism. */
  readonly placement: readonly string[];
  readonly firstCheckpoint: number;
  /** Of a job that is being drained. Slots are told before they read. */
  readonly drain?: DrainPositions;
}

/** The last three go to every local slot as they are, and are dropped if the attempt is not held. */
export type Command =
  | Deploy
  /** Ends this attempt and any earlier one of the job at once. There is no answer. */
  | (AttemptId & { readonly type: 'cancel' })
  /** Answered by `snapshots`, and again when it is repeated after they have all been taken. */
  | (AttemptId & { readonly type: 'checkpoint'; readonly checkpoint: number; readonly pause?: boolean })
  | (AttemptId & { readonly type: 'commit'; readonly checkpoint: number })
  | (AttemptId & { readonly type: 'drain'; readonly ends: DrainPositions });

export interface AttemptFailure {
  /**
   * `stall` is an endless loop, `crash` the end of the job's process, `exchange` a fault between slots, and `outage`
   * a time without Tidemark's own Postgres.
   */
  readonly cause: 'error' | 'stall' | 'out-of-memory' | 'crash' | 'exchange' | 'outage';
  readonly message: string;
  /** By `isPermanent`: the job fails instead of restarting. */
  readonly permanent: boolean;
  readonly node?: string;
  /** Keep it, and the message, to a few thousand characters. */
  readonly stack?: string;
}

/** How far an attempt has come on one task manager. No field ever goes back, so the order of reports is free. */
export interface AttemptProgress extends AttemptId {
  /** Whether every local slot has said `running`. */
  readonly running: boolean;
  /** How many times local slots have said `changed`. */
  readonly changes: number;
  /** Whether every local slot has said `finished`. */
  readonly finished: boolean;
  /** The latest checkpoint that every local slot has said `committed` for, or 0. */
  readonly committed: number;
  /** The first failure. The slots are stopped, but the attempt is held until it is cancelled or over. */
  readonly failure?: AttemptFailure;
}

/** The snapshots of all the sender's slots for one checkpoint. */
export interface Snapshots extends AttemptId {
  readonly type: 'snapshots';
  readonly checkpoint: number;
  readonly snapshots: readonly SlotSnapshot[];
  /** The slots' last statuses, when all these snapshots are `finished`. */
  readonly statuses?: readonly SlotStatus[];
}

/** What the leader is told. */
export type Report =
  | { readonly type: 'progress'; readonly taskManager: string; readonly progress: AttemptProgress }
  | Snapshots
  /**
   * Says that Postgres has news, which the leader would otherwise find within a second: a request for a job, or
   * a task manager that has come, is leaving or has gone.
   */
  | { readonly type: 'wake' };

/** Asks one slot about its state. */
export interface Inspection extends AttemptId {
  readonly type: 'inspect';
  readonly subtask: number;
  readonly request: InspectRequest;
}

export type InspectionAnswer =
  | { readonly type: 'page'; readonly page: InspectPage }
  | { readonly type: 'unavailable'; readonly reason: string };
