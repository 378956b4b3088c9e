import { Injectable } from '@nestjs/common';
import { DataSource, Not } from 'typeorm';
import type { EntityManager } from 'typeorm';
import type { Savepoint, SavepointRequest } from '#rest/savepoints.js';
import { SavepointEntity } from '#storage/checkpoints/savepoint.entity.js';
import { sqlOf } from '#storage/database/data-source.js';
import type { Actor } from '../auth/access.js';
import { AuditService } from '../auth/audit.service.js';
import { Problem } from '../http/problem.js';
import { findJob, newId } from '../jobs/find-job.js';
import { JobRequestsService, stopping } from '../jobs/job-requests.service.js';

const MAX_LISTED = 1000;
const MAX_PENDING = 10;

export interface SavepointOptions extends SavepointRequest {
  /** Chosen by the caller, so that it can repeat the request. */
  readonly id?: string;
  /** Also stops the job, and takes the savepoint of the checkpoint that it stops at. */
  readonly stop?: { readonly drain: boolean } | { readonly cancel: true };
}

@Injectable()
export class SavepointsService {
  constructor(
    private readonly dataSource: DataSource,
    private readonly requests: JobRequestsService,
    private readonly audit: AuditService,
  ) {}

  /** A running job takes a checkpoint for it. Of any other, it is a copy of the latest. */
  async take(ref: string, { id = newId(), label, stop }: SavepointOptions, actor: Actor): Promise<Savepoint> {
    await this.requests.request(ref, actor, {
      action: 'savepoint.take',
      detail: { savepoint: id, stop },
      desire: async (job, sql, manager) => {
        const known = await manager.findOneBy(SavepointEntity, { id });
        if (known && known.jobId !== job.id)
          throw new Problem(409, 'savepoint-exists', `A savepoint of another job has the id ${id}.`);
        if (known) return job.desired;
        if ((await manager.countBy(SavepointEntity, { jobId: job.id, status: 'IN_PROGRESS' })) >= MAX_PENDING)
          throw new Problem(
            429,
            'too-many-savepoints',
            `${MAX_PENDING} savepoints of this job are under way.`,
          );
        const savepoint = { id, label, jobId: job.id, jobName: job.name, atRest: stop !== undefined };
        await manager.insert(SavepointEntity, { ...savepoint, status: 'IN_PROGRESS' });
        if (!stop) return job.desired;
        const desired = await stopping(job, sql, 'drain' in stop && stop.drain);
        return 'cancel' in stop && desired.goal === 'suspend' ? { ...desired, thenCancel: true } : desired;
      },
    });
    return this.get(id);
  }

  async get(id: string): Promise<Savepoint> {
    return toSavepointView(await findSavepoint(this.dataSource.manager, id));
  }

  async list(jobRef?: string): Promise<Savepoint[]> {
    const { manager } = this.dataSource;
    const job = jobRef === undefined ? undefined : await findJob(manager, jobRef);
    const savepoints = await manager.find(SavepointEntity, {
      where: { status: Not('IMPORTING'), ...(job && { jobId: job.id }) },
      order: { createdAt: 'DESC' },
      take: MAX_LISTED,
    });
    return savepoints.map(toSavepointView);
  }

  /** A job that was started from it has its own copy. */
  async delete(id: string, actor: Actor): Promise<void> {
    await this.dataSource.transaction(async (manager) => {
      const { jobId } = await findSavepoint(manager, id);
      await manager.delete(SavepointEntity, { id });
      await this.audit.record(actor, 'savepoint.delete', { jobId, target: id }, sqlOf(manager));
    });
  }
}

async function findSavepoint(manager: EntityManager, id: string): Promise<SavepointEntity> {
  const savepoint = await manager.findOneBy(SavepointEntity, { id, status: Not('IMPORTING') });
  if (!savepoint) throw new Problem(404, 'savepoint-not-found', `No savepoint has the id ${id}.`);
  return savepoint;
}

function toSavepointView(savepoint: SavepointEntity): Savepoint {
  const { id, status, jobId, jobName } = savepoint;
  return {
    id,
    status: status === 'IMPORTING' ? 'IN_PROGRESS' : status,
    label: savepoint.label ?? undefined,
    jobId,
    jobName,
    checkpoint: savepoint.checkpoint ?? undefined,
    stateBytes: savepoint.stateBytes ?? undefined,
    failure: savepoint.failure ?? undefined,
    createdAt: savepoint.createdAt.toISOString(),
  };
}
