import { Injectable } from '@nestjs/common';
import { DataSource, In } from 'typeorm';
import type { InspectPage, InspectRequest } from '#core/runtime/status.js';
import { Mailboxes } from '#messaging/mailboxes.js';
import type { Cluster, TaskManager } from '#rest/cluster.js';
import type { Job } from '#rest/jobs.js';
import { currentLeader, listTaskManagers } from '#storage/cluster/members.js';
import type { TaskManagerRow } from '#storage/cluster/members.js';
import { Postgres } from '#storage/database/postgres.js';
import { JobEntity } from '#storage/jobs/job.entity.js';
import { Problem } from '../http/problem.js';

@Injectable()
export class ClusterService {
  constructor(
    private readonly dataSource: DataSource,
    private readonly postgres: Postgres,
    private readonly mailboxes: Mailboxes,
  ) {}

  /** The processes that hold a lease. */
  async overview(): Promise<Cluster> {
    const [leader, leases, jobs] = await Promise.all([
      currentLeader(this.postgres),
      listTaskManagers(this.postgres),
      this.dataSource.manager.findBy(JobEntity, { state: In(['CREATED', 'RUNNING', 'RESTARTING']) }),
    ]);
    const taskManagers = leases
      .filter(({ state }) => state !== 'lost' && state !== 'gone')
      .map((lease) => toTaskManager(lease, jobs));
    return {
      leader: leader && { ...leader, since: leader.since.toISOString() },
      slots: taskManagers.reduce((sum, { slots }) => sum + slots, 0),
      freeSlots: taskManagers.reduce((sum, { freeSlots }) => sum + freeSlots, 0),
      taskManagers,
    };
  }

  /** Asks one slot of a running job about its state. */
  async inspect(job: Job, subtask: number, request: InspectRequest): Promise<InspectPage> {
    const slot = job.slots[subtask];
    const inspection = { type: 'inspect', jobId: job.id, attempt: job.attempt, subtask, request } as const;
    const answer = slot && (await this.mailboxes.inspect(slot.taskManager, inspection));
    if (answer?.type === 'page') return answer.page;
    const reason = answer?.reason ?? 'The job is not running.';
    throw new Problem(503, 'state-unavailable', `The state cannot be looked at just now. ${reason}`);
  }
}

function toTaskManager(lease: TaskManagerRow<unknown>, unfinished: readonly JobEntity[]): TaskManager {
  const { id, host, pid, slots, cpus, memoryBytes } = lease;
  const jobs = unfinished
    .map((job) => ({
      id: job.id,
      name: job.name,
      slots: job.actual.attempt?.placement.filter((holder) => holder === id).length ?? 0,
    }))
    .filter((job) => job.slots > 0);
  const leaving = lease.state === 'leaving';
  return {
    ...{ id, host, pid, state: leaving ? 'leaving' : 'active', slots },
    freeSlots: leaving ? 0 : Math.max(slots - jobs.reduce((sum, job) => sum + job.slots, 0), 0),
    ...{ cpus, memoryBytes, jobs },
    startedAt: lease.startedAt.toISOString(),
    heartbeatAt: lease.heartbeatAt.toISOString(),
  };
}
