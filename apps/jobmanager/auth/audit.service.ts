import { Injectable } from '@nestjs/common';
import { DataSource, LessThan } from 'typeorm';
import type { AuditLog, AuditQuery } from '#rest/access.js';
import { AuditEntry } from '#storage/access/audit-entry.entity.js';
import { Postgres, type Sql } from '#storage/database/postgres.js';
import type { Actor } from './access.js';

export interface AuditSubject {
  readonly jobId?: string;
  /** The name of the job, topic or token, or a savepoint's id. */
  readonly target?: string;
  /** It must hold no secret. */
  readonly detail?: object;
}

const KEPT = '400 days';

@Injectable()
export class AuditService {
  constructor(
    private readonly postgres: Postgres,
    private readonly dataSource: DataSource,
  ) {}

  /** Notes an action such as `job.cancel`. Given the action's own transaction, both are stored or neither is. */
  async record(
    actor: Pick<Actor, 'name' | 'address'>,
    action: string,
    { jobId, target, detail }: AuditSubject = {},
    sql: Sql = this.postgres,
  ): Promise<void> {
    await sql.query(
      `WITH expired AS (DELETE FROM tidemark.audit_entries WHERE at < now() - $7::interval)
       INSERT INTO tidemark.audit_entries (actor, address, action, job_id, target, detail)
       VALUES ($1, $2, $3, $4, $5, $6)`,
      [actor.name, actor.address, action, jobId, target, detail && JSON.stringify(detail), KEPT],
    );
  }

  async list({ job, before, limit }: AuditQuery): Promise<AuditLog> {
    const entries = await this.dataSource.manager.find(AuditEntry, {
      where: { ...(job && { jobId: job }), ...(before && { id: LessThan(before) }) },
      order: { id: 'DESC' },
      take: limit,
    });
    return {
      entries: entries.map(({ id, at, actor, address, action, jobId, target, detail }) => ({
        id: Number(id),
        at: at.toISOString(),
        actor,
        address,
        action,
        jobId: jobId ?? undefined,
        target: target ?? undefined,
        detail: detail ?? undefined,
      })),
    };
  }
}
