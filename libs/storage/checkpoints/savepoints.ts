import type { JobPlan } from '#core/graph/plan.js';
import type { Sql } from '../database/postgres.js';
import type { Manifest } from './manifest.js';

export interface SavepointContent extends Manifest {
  readonly checkpoint: number;
  readonly plan: JobPlan;
}

/** Completes a pending savepoint with the job's latest checkpoint. One statement sees one checkpoint, whole. */
export async function fillSavepoint(sql: Sql, id: string, jobId: string): Promise<void> {
  await sql.query(
    `WITH filled AS (
       UPDATE tidemark.savepoints s SET status = 'COMPLETED', checkpoint = c.checkpoint, plan = v.plan,
         snapshots = c.snapshots, checksum = c.checksum, state_bytes = c.state_bytes
       FROM tidemark.checkpoints c
       JOIN tidemark.job_versions v ON v.job_id = c.job_id AND v.version = greatest(c.version, 1)
       WHERE s.id = $1 AND s.status = 'IN_PROGRESS' AND c.job_id = $2
       RETURNING c.blob_ids
     )
     INSERT INTO tidemark.savepoint_blobs (savepoint_id, id, bytes)
     SELECT $1, b.id, b.bytes FROM filled JOIN tidemark.checkpoint_blobs b ON b.job_id = $2 AND b.id = ANY (blob_ids)`,
    [id, jobId],
  );
}

export async function failSavepoint(sql: Sql, id: string, failure: string): Promise<void> {
  await sql.query(
    `UPDATE tidemark.savepoints SET status = 'FAILED', failure = $2 WHERE id = $1 AND status = 'IN_PROGRESS'`,
    [id, failure],
  );
}

/** Inside a transaction, the savepoint cannot be deleted until it ends. */
export async function readSavepoint(sql: Sql, id: string): Promise<SavepointContent | undefined> {
  const [content] = await sql.query<SavepointContent>(
    `SELECT checkpoint, plan, snapshots, checksum FROM tidemark.savepoints
     WHERE id = $1 AND status = 'COMPLETED' FOR KEY SHARE`,
    [id],
  );
  return content;
}

/** Gives a new job its own copy of a savepoint, as its first checkpoint. */
export async function seedFromSavepoint(sql: Sql, jobId: string, id: string): Promise<void> {
  await sql.query(
    `WITH copied AS (
       INSERT INTO tidemark.checkpoint_blobs (job_id, id, attempt, bytes)
       SELECT $1, id, 0, bytes FROM tidemark.savepoint_blobs WHERE savepoint_id = $2 RETURNING id
     )
     INSERT INTO tidemark.checkpoints (job_id, checkpoint, version, snapshots, checksum, blob_ids, state_bytes)
     SELECT $1, checkpoint, 0, snapshots, checksum, ARRAY(SELECT id FROM copied), state_bytes
     FROM tidemark.savepoints WHERE id = $2`,
    [jobId, id],
  );
}

export async function readSavepointBlob(sql: Sql, id: string, blob: string): Promise<Buffer | undefined> {
  const [row] = await sql.query<{ bytes: Buffer }>(
    'SELECT bytes FROM tidemark.savepoint_blobs WHERE savepoint_id = $1 AND id = $2',
    [id, blob],
  );
  return row?.bytes;
}

export async function writeSavepointBlob(sql: Sql, id: string, blob: string, bytes: Buffer): Promise<void> {
  await sql.query('INSERT INTO tidemark.savepoint_blobs (savepoint_id, id, bytes) VALUES ($1, $2, $3)', [
    id,
    blob,
    bytes,
  ]);
}
