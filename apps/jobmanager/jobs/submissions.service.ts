import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { JobPlan } from '#core/graph/plan.js';
import type { Job, SubmitQuery } from '#rest/jobs.js';
import { fromManifest } from '#storage/checkpoints/manifest.js';
import { SavepointEntity } from '#storage/checkpoints/savepoint.entity.js';
import { readSavepoint, seedFromSavepoint } from '#storage/checkpoints/savepoints.js';
import { sqlOf } from '#storage/database/data-source.js';
import type { Sql } from '#storage/database/postgres.js';
import { hasEnded, newActual } from '#storage/jobs/job-record.js';
import type { Actual } from '#storage/jobs/job-record.js';
import { JobEntity } from '#storage/jobs/job.entity.js';
import { addVersion, dropVersions } from '#storage/jobs/versions.js';
import { attachTopics, deleteJobTopics, detachTopics } from '#storage/topics/job-topics.js';
import type { Actor } from '../auth/access.js';
import { AuditService } from '../auth/audit.service.js';
import { Problem } from '../http/problem.js';
import { SchedulingService } from '../scheduling/scheduling.service.js';
import { findJob, newId, takingName } from './find-job.js';
import { refuseLostState, stateChanges, toVersion } from './job-code.js';
import { toJobView } from './job-view.js';

/** Makes jobs and deletes them, each in one transaction. */
@Injectable()
export class SubmissionsService {
  constructor(
    private readonly dataSource: DataSource,
    private readonly audit: AuditService,
    private readonly scheduling: SchedulingService,
  ) {}

  async submit(body: unknown, options: SubmitQuery, actor: Actor): Promise<Job> {
    const { savepoint } = options;
    const code = await toVersion(body, options.resetWatermarks);
    const { name, settings } = code.plan;
    const id = newId();
    const job = await this.dataSource.transaction(async (manager) => {
      const sql = sqlOf(manager);
      const actual = newActual(
        savepoint === undefined ? undefined : await startOf(sql, savepoint, code.plan, options),
      );
      const desired = { goal: 'run', parallelism: settings.parallelism, version: 1 } as const;
      await takingName(name, manager.insert(JobEntity, { id, name, state: actual.state, desired, actual }));
      await addVersion(sql, id, 1, code);
      if (savepoint !== undefined) await seedFromSavepoint(sql, id, savepoint);
      await attachTopics(sql, id, code.plan);
      await this.audit.record(
        actor,
        'job.submit',
        { jobId: id, target: name, detail: { ...options, bundle: code.hash } },
        sql,
      );
      return findJob(manager, id);
    });
    this.scheduling.wakeLeader();
    return toJobView(job);
  }

  /** Its savepoints stay, and so do the topics that it read and wrote, but for its late events and dead letters. */
  async delete(ref: string, actor: Actor): Promise<void> {
    await this.dataSource.transaction(async (manager) => {
      const sql = sqlOf(manager);
      const job = await findJob(manager, ref, 'lock');
      const { id, name } = job;
      if (!hasEnded(job.state) && (job.state !== 'SUSPENDED' || job.desired.goal !== 'suspend'))
        throw new Problem(
          409,
          'job-running',
          `The job "${name}" has not stopped. Stop it or cancel it first.`,
        );
      await manager.update(
        SavepointEntity,
        { jobId: id, status: 'IN_PROGRESS' },
        { status: 'FAILED', failure: 'The job was deleted.' },
      );
      await detachTopics(sql, id);
      await dropVersions(sql, id, job.desired.version + 1);
      await manager.delete(JobEntity, { id });
      // Jobs of one name share those two topics.
      if (!(await manager.existsBy(JobEntity, { name }))) await deleteJobTopics(sql, name);
      await this.audit.record(actor, 'job.delete', { jobId: id, target: name }, sql);
    });
  }
}

async function startOf(
  sql: Sql,
  id: string,
  plan: JobPlan,
  options: SubmitQuery,
): Promise<Actual['checkpoint']> {
  const savepoint = await readSavepoint(sql, id);
  if (!savepoint) throw new Problem(404, 'savepoint-not-found', `No complete savepoint has the id ${id}.`);
  if (fromManifest(savepoint, `Savepoint ${id}`).every(({ finished }) => finished))
    throw new Problem(
      409,
      'savepoint-final',
      `Savepoint ${id} was taken after its job had been drained or had read all its input, so no job can go on from it.`,
    );
  refuseLostState(stateChanges([savepoint.plan], plan), options.allowLostState);
  return { id: savepoint.checkpoint, completedAt: Date.now() };
}
