import { blobsOf } from '#core/runtime/snapshot.js';
import type { SlotSnapshot } from '#core/runtime/snapshot.js';
import type { Sql } from '../database/postgres.js';
import type { CheckpointSummary } from '../jobs/job-record.js';
import { toManifest } from './manifest.js';

/** How many checkpoints, and how many failures, a job's history keeps. */
export const HISTORY_LENGTH = 100;

export function blobIdsOf(snapshots: readonly SlotSnapshot[]): string[] {
  return [...new Set(snapshots.flatMap(blobsOf).map(({ id }) => id))];
}

/**
 * Puts a checkpoint in the place of the one before, and deletes the blobs that only that one needed. No older one
 * is kept, because none could be restored without repeating output.
 */
export async function replaceCheckpoint(
  sql: Sql,
  jobId: string,
  version: number,
  summary: CheckpointSummary,
  snapshots: readonly SlotSnapshot[],
): Promise<void> {
  const manifest = toManifest(snapshots);
  await sql.query(
    `WITH unneeded AS (
       DELETE FROM tidemark.checkpoint_blobs WHERE job_id = $1 AND id IN (
         SELECT unnest(blob_ids) FROM tidemark.checkpoints WHERE job_id = $1 EXCEPT SELECT unnest($6::text[]))
     )
     INSERT INTO tidemark.checkpoints (job_id, checkpoint, version, snapshots, checksum, blob_ids, state_bytes)
     VALUES ($1, $2, $3, $4, $5, $6, $7)
     ON CONFLICT (job_id) DO UPDATE SET checkpoint = $2, version = $3, snapshots = $4, checksum = $5,
       blob_ids = $6, state_bytes = $7`,
    [
      jobId,
      summary.id,
      version,
      manifest.snapshots,
      manifest.checksum,
      blobIdsOf(snapshots),
      summary.stateBytes,
    ],
  );
}

/** Deletes what attempts that are over wrote for checkpoints that never completed. */
export async function discardUnfinishedState(sql: Sql, jobId: string, beforeAttempt: number): Promise<void> {
  await sql.query(
    `DELETE FROM tidemark.checkpoint_blobs WHERE job_id = $1 AND attempt < $2
       AND id NOT IN (SELECT unnest(blob_ids) FROM tidemark.checkpoints WHERE job_id = $1)`,
    [jobId, beforeAttempt],
  );
}

export async function recordCheckpoint(sql: Sql, jobId: string, summary: CheckpointSummary): Promise<void> {
  await sql.query(
    `WITH expired AS (
       DELETE FROM tidemark.checkpoint_history WHERE job_id = $1 AND (checkpoint, attempt) <= (
         SELECT checkpoint, attempt FROM tidemark.checkpoint_history WHERE job_id = $1
         ORDER BY checkpoint DESC, attempt DESC OFFSET ${HISTORY_LENGTH - 1} LIMIT 1)
     )
     INSERT INTO tidemark.checkpoint_history (job_id, checkpoint, attempt, summary) VALUES ($1, $2, $3, $4)`,
    [jobId, summary.id, summary.attempt, JSON.stringify(summary)],
  );
}
