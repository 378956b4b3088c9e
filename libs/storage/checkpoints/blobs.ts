import type { BlobStore } from '#core/runtime/ports.js';
import type { Sql } from '../database/postgres.js';

/** The keyed state of one attempt of a job. An attempt that is over can write nothing. */
export class CheckpointBlobs implements BlobStore {
  constructor(
    private readonly sql: Sql,
    private readonly jobId: string,
    private readonly attempt: number,
  ) {}

  async put(id: string, bytes: Uint8Array): Promise<void> {
    const rows = await this.sql.query(
      `INSERT INTO tidemark.checkpoint_blobs AS b (job_id, id, attempt, bytes)
       SELECT id, $2, live_attempt, $4 FROM tidemark.jobs WHERE id = $1 AND live_attempt = $3
       ON CONFLICT (job_id, id) DO UPDATE SET bytes = excluded.bytes WHERE b.attempt = excluded.attempt
       RETURNING 1`,
      [this.jobId, id, this.attempt, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)],
    );
    if (rows.length === 0)
      throw new Error(`State was not stored, because attempt ${this.attempt} of the job is over.`);
  }

  async get(id: string): Promise<Uint8Array | undefined> {
    const rows = await this.sql.query<{ bytes: Buffer }>(
      'SELECT bytes FROM tidemark.checkpoint_blobs WHERE job_id = $1 AND id = $2',
      [this.jobId, id],
    );
    return rows[0]?.bytes;
  }
}
