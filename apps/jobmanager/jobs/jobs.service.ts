import { Injectable } from '@nestjs/common';
import { DataSource, In } from 'typeorm';
import { redactJob } from '#connectors/secrets/redact.js';
import type { JobPlan } from '#core/graph/plan.js';
import type { Json } from '#core/json.js';
import type { CheckpointHistory, Job, JobDetail, JobsQuery, RestartHistory } from '#rest/jobs.js';
import { Postgres } from '#storage/database/postgres.js';
import {
  CheckpointHistoryEntity,
  JobEntity,
  JobFailureEntity,
  JobVersionEntity,
} from '#storage/jobs/job.entity.js';
import { readJsonJob } from '#storage/jobs/versions.js';
import { Problem } from '../http/problem.js';
import { findJob, HAS_ENDED } from './find-job.js';
import { shownVersion, toCheckpointView, toFailureView, toJobView } from './job-view.js';

const DEFAULT_LIMIT = 1000;

/** Reads jobs. A job is named by its id or its name, and any job manager can answer. */
@Injectable()
export class JobsService {
  constructor(
    private readonly dataSource: DataSource,
    private readonly postgres: Postgres,
  ) {}

  async list({ state, limit = DEFAULT_LIMIT }: Partial<JobsQuery> = {}): Promise<Job[]> {
    const jobs = (await this.find(limit, state)).map(toJobView);
    return jobs.filter((job) => state === undefined || job.state === state);
  }

  async listWithPlans(limit = DEFAULT_LIMIT): Promise<(Job & { plan: JobPlan })[]> {
    const jobs = await this.find(limit);
    const versions = await this.dataSource.manager.findBy(JobVersionEntity, {
      jobId: In(jobs.map(({ id }) => id)),
    });
    const plans = new Map(versions.map(({ jobId, version, plan }) => [`${jobId} ${version}`, plan]));
    return jobs.flatMap((job) => {
      const plan = plans.get(`${job.id} ${shownVersion(job.actual)}`);
      return plan ? [{ ...toJobView(job), plan: rescaled(plan, job) }] : [];
    });
  }

  async get(ref: string): Promise<JobDetail> {
    const { manager } = this.dataSource;
    const job = await findJob(manager, ref);
    const version = shownVersion(job.actual);
    const code = await manager.findOneBy(JobVersionEntity, { jobId: job.id, version });
    if (!code) throw new Problem(404, 'job-not-found', `The job "${ref}" has just been deleted or replaced.`);
    const definition: Json | undefined = await readJsonJob(this.postgres, job.id, version);
    return {
      ...toJobView(job),
      plan: rescaled(code.plan, job),
      definition: definition && redactJob(definition),
    };
  }

  async checkpoints(ref: string): Promise<CheckpointHistory> {
    const { manager } = this.dataSource;
    const { id, actual } = await findJob(manager, ref);
    const entries = await manager.find(CheckpointHistoryEntity, {
      where: { jobId: id },
      order: { checkpoint: 'DESC', attempt: 'DESC' },
    });
    const { completed, failed, restored } = actual.counts;
    return {
      counts: { completed, failed, restored },
      checkpoints: entries.map(({ summary }) => toCheckpointView(summary)),
    };
  }

  async restarts(ref: string): Promise<RestartHistory> {
    const { manager } = this.dataSource;
    const { id } = await findJob(manager, ref);
    const entries = await manager.find(JobFailureEntity, {
      where: { jobId: id },
      order: { attempt: 'DESC' },
    });
    return { restarts: entries.map(({ failure }) => toFailureView(failure)) };
  }

  private find(limit: number, state?: Job['state']): Promise<JobEntity[]> {
    const query = this.dataSource.manager.createQueryBuilder(JobEntity, 'job');
    // CANCELLING is not stored: it is any unfinished state once a cancel has been asked for.
    if (state) query.where(state === 'CANCELLING' ? `NOT ${HAS_ENDED}` : 'job.state = :state', { state });
    return query.orderBy(HAS_ENDED).addOrderBy('job.createdAt', 'DESC').limit(limit).getMany();
  }
}

function rescaled(plan: JobPlan, { actual, desired }: JobEntity): JobPlan {
  const parallelism = actual.attempt?.placement.length ?? desired.parallelism;
  return { ...plan, settings: { ...plan.settings, parallelism } };
}
