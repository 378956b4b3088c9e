import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { EntityManager } from 'typeorm';
import type { Job, RescaleRequest, ResumeRequest, StopRequest } from '#rest/jobs.js';
import { sqlOf } from '#storage/database/data-source.js';
import type { Sql } from '#storage/database/postgres.js';
import { cancelsAtRest, hasEnded } from '#storage/jobs/job-record.js';
import type { Desired } from '#storage/jobs/job-record.js';
import type { JobEntity } from '#storage/jobs/job.entity.js';
import { reviveJob, storeRequest } from '#storage/jobs/requests.js';
import { readPlans } from '#storage/jobs/versions.js';
import { drainPositions } from '#storage/topics/job-topics.js';
import type { Actor } from '../auth/access.js';
import { AuditService } from '../auth/audit.service.js';
import { Problem } from '../http/problem.js';
import { SchedulingService } from '../scheduling/scheduling.service.js';
import { findJob, takingName } from './find-job.js';
import { toJobView } from './job-view.js';

export interface JobRequest {
  /** For the audit log, such as `job.cancel`. */
  readonly action: string;
  readonly detail?: object;
  /** What is desired of the job from now on. It runs in the transaction that holds the job's row. */
  desire(job: JobEntity, sql: Sql, manager: EntityManager): Desired | Promise<Desired>;
}

/** Stores what users ask of jobs, for the leader to carry out. Asking twice is the same as asking once. */
@Injectable()
export class JobRequestsService {
  constructor(
    private readonly dataSource: DataSource,
    private readonly audit: AuditService,
    private readonly scheduling: SchedulingService,
  ) {}

  stop(ref: string, { drain = false }: StopRequest, actor: Actor): Promise<Job> {
    return this.request(ref, actor, {
      action: 'job.stop',
      detail: { drain },
      desire: (job, sql) => stopping(job, sql, drain),
    });
  }

  cancel(ref: string, actor: Actor): Promise<Job> {
    return this.request(ref, actor, {
      action: 'job.cancel',
      desire: (job) => {
        if (job.state !== 'CANCELED') refuseEnded(job, 'cancelled');
        return { ...job.desired, goal: 'cancel', thenCancel: undefined };
      },
    });
  }

  rescale(ref: string, { parallelism }: RescaleRequest, actor: Actor): Promise<Job> {
    return this.request(ref, actor, {
      action: 'job.rescale',
      detail: { parallelism },
      desire: (job) => {
        refuseEnded(job, 'rescaled');
        return { ...job.desired, parallelism };
      },
    });
  }

  resume(ref: string, { parallelism }: ResumeRequest, actor: Actor): Promise<Job> {
    return this.request(ref, actor, {
      action: 'job.resume',
      detail: { parallelism },
      desire: async (job, sql) => {
        await reviveOrRefuse(job, sql, 'resumed');
        const { desired } = job;
        // A drain that has begun may have fired every window already, so it can only be carried through.
        const goal = desired.goal === 'drain' ? 'drain' : 'run';
        return { ...desired, goal, thenCancel: undefined, parallelism: parallelism ?? desired.parallelism };
      },
    });
  }

  async request(ref: string, actor: Actor, request: JobRequest): Promise<Job> {
    const job = await this.dataSource.transaction(async (manager) => {
      const sql = sqlOf(manager);
      const job = await findJob(manager, ref, 'lock');
      await storeRequest(sql, job.id, await request.desire(job, sql, manager));
      await this.audit.record(
        actor,
        request.action,
        { jobId: job.id, target: job.name, detail: request.detail },
        sql,
      );
      return findJob(manager, job.id);
    });
    this.scheduling.wakeLeader();
    return toJobView(job);
  }
}

/** A cancel or a drain that was asked for before stands. */
export async function stopping(job: JobEntity, sql: Sql, drain: boolean): Promise<Desired> {
  refuseEnded(job, 'stopped');
  const { desired, actual } = job;
  if (isBeingCancelled(job) || desired.goal === 'drain') return desired;
  if (!drain) return { ...desired, goal: 'suspend', thenCancel: undefined };
  const plans = await readPlans(sql, job.id);
  let ends = {};
  for (const version of new Set([actual.version, desired.version]))
    ends = { ...ends, ...(await drainPositions(sql, plans[version]!)) };
  return { ...desired, goal: 'drain', thenCancel: undefined, ends };
}

/** Lets a failed job run again, and refuses one that has ended in another way or is about to. */
export async function reviveOrRefuse(job: JobEntity, sql: Sql, done: string): Promise<void> {
  if (job.state === 'FAILED') return takingName(job.name, reviveJob(sql, job.id, job.actual));
  refuseEnded(job, done);
  if (isBeingCancelled(job))
    throw new Problem(409, 'job-ended', `The job "${job.name}" is being cancelled, so it cannot be ${done}.`);
}

export function refuseEnded({ name, state }: JobEntity, done: string): void {
  if (!hasEnded(state)) return;
  const remedy = {
    FAILED: 'Resume it, or upgrade it to code that works.',
    CANCELED: 'To go on from where it was, take a savepoint of it and start a new job from that.',
    FINISHED: 'Submit it again to run it anew.',
  }[state as 'FAILED' | 'CANCELED' | 'FINISHED'];
  throw new Problem(409, 'job-ended', `The job "${name}" is ${state}, so it cannot be ${done}. ${remedy}`);
}

function isBeingCancelled({ desired, actual }: JobEntity): boolean {
  return desired.goal === 'cancel' || cancelsAtRest(desired, actual);
}
