import type { SlotSnapshot } from '#core/runtime/snapshot.js';
import type { Actual, CheckpointSummary, Failure, JobRequests } from './job-record.js';

/** The right to write a job's actual state. Each claim voids all that were made before it. */
export interface Claim {
  readonly jobId: string;
  readonly epoch: number;
  readonly fence: number;
}

/** Thrown for a write whose claim is void. Nothing was written. */
export class FencedError extends Error {
  override readonly name = 'FencedError';

  constructor(jobId: string) {
    super(`Job ${jobId} has been claimed again since it was read.`);
  }
}

/** A step of a job, stored whole or not at all. */
export interface Transition {
  readonly actual: Actual;
  readonly failure?: Failure;
  readonly summary?: CheckpointSummary;
  /** Makes the checkpoint in `summary` complete, and its topic output visible. */
  readonly snapshots?: readonly SlotSnapshot[];
}

export interface TaskManagerLease<Progress> {
  readonly id: string;
  readonly slots: number;
  /** `disconnected` still holds its lease, and is about to renew or lose it. `gone` has been `lost` for a while. */
  readonly state: 'active' | 'leaving' | 'disconnected' | 'lost' | 'gone';
  readonly attempts: readonly Progress[];
}

export interface Survey<Progress> {
  readonly taskManagers: readonly TaskManagerLease<Progress>[];
  /** The jobs that are not at rest or have a new request, oldest first. */
  readonly jobs: readonly { readonly id: string; readonly serial: number }[];
}

/** What the leader needs of the database. A call that rejects may or may not have had its effect. */
export interface LeaderStore<Progress> {
  /** Takes or renews the leader's lease, and gives its epoch. Gives nothing while another holds it. */
  lead(): Promise<number | undefined>;
  survey(): Promise<Survey<Progress>>;
  forgetTaskManager(id: string): Promise<void>;
  /** Gives nothing if the job is gone or the epoch is over. */
  claim(
    jobId: string,
    epoch: number,
  ): Promise<{ claim: Claim; actual: Actual; requests: JobRequests } | undefined>;
  requests(jobId: string): Promise<JobRequests | undefined>;
  save(claim: Claim, transition: Transition): Promise<void>;
  /** Fills a pending savepoint from the job's latest checkpoint, or fails it. */
  settleSavepoint(claim: Claim, savepoint: string, failure?: string): Promise<void>;
  /** Takes a job at rest out of the survey, unless it has had a request after `serial`. */
  release(claim: Claim, serial: number): Promise<void>;
}
