import { Readable } from 'node:stream';
import { Injectable, StreamableFile } from '@nestjs/common';
import { DataSource, Raw } from 'typeorm';
import { JobError } from '#core/errors.js';
import type { Savepoint } from '#rest/savepoints.js';
import { SavepointEntity } from '#storage/checkpoints/savepoint.entity.js';
import { readSavepoint, readSavepointBlob, writeSavepointBlob } from '#storage/checkpoints/savepoints.js';
import { Postgres } from '#storage/database/postgres.js';
import type { Actor } from '../auth/access.js';
import { AuditService } from '../auth/audit.service.js';
import { Problem } from '../http/problem.js';
import { newId } from '../jobs/find-job.js';
import { readSavepointFile, writeSavepointFile } from './savepoint-file.js';
import { SavepointsService } from './savepoints.service.js';

/** Moves savepoints in and out as files, with no more than a blob in memory. */
@Injectable()
export class SavepointTransferService {
  constructor(
    private readonly dataSource: DataSource,
    private readonly postgres: Postgres,
    private readonly savepoints: SavepointsService,
    private readonly audit: AuditService,
  ) {}

  async export(id: string, actor: Actor): Promise<StreamableFile> {
    const { jobId, jobName, label, stateBytes = 0, status } = await this.savepoints.get(id);
    const content = await readSavepoint(this.postgres, id);
    if (!content)
      throw new Problem(
        409,
        'savepoint-incomplete',
        `Savepoint ${id} is ${status}, so it has nothing to export.`,
      );
    const header = { jobId, jobName, label, stateBytes, ...content };
    const file = writeSavepointFile(header, (blob) => readSavepointBlob(this.postgres, id, blob));
    await this.audit.record(actor, 'savepoint.export', { jobId, target: id });
    return new StreamableFile(Readable.from(file.chunks, { objectMode: false }), {
      type: 'application/octet-stream',
      disposition: `attachment; filename="${id}.savepoint"`,
      length: file.bytes,
    });
  }

  /** No transaction can wait for a client, so the savepoint is stored piece by piece and hidden until it is whole. */
  async import(file: AsyncIterable<Buffer>, actor: Actor): Promise<Savepoint> {
    const { manager } = this.dataSource;
    const id = newId();
    const abandoned = Raw((createdAt) => `${createdAt} < now() - interval '1 hour'`);
    await manager.delete(SavepointEntity, { status: 'IMPORTING', createdAt: abandoned });
    try {
      const { header, blobs } = await readSavepointFile(file);
      await manager.save(
        manager.create(SavepointEntity, { ...header, id, status: 'IMPORTING', atRest: false }),
      );
      for await (const blob of blobs) await writeSavepointBlob(this.postgres, id, blob.id, blob.bytes);
      await manager.update(SavepointEntity, { id }, { status: 'COMPLETED' });
      await this.audit.record(actor, 'savepoint.import', { jobId: header.jobId, target: id });
    } catch (error) {
      await manager.delete(SavepointEntity, { id });
      throw error instanceof JobError ? new Problem(400, 'invalid-savepoint', error.message) : error;
    }
    return this.savepoints.get(id);
  }
}
