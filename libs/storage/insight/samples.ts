import type { EventSample, WatermarkValue } from '#core/runtime/status.js';
import { WITHOUT_FLUSH } from '../cluster/leases.js';
import type { Sql } from '../database/postgres.js';

/** For each window node, this many batches with events are kept, and as many that only moved the watermark. */
const KEPT_BATCHES = 300;

/** What one subtask of a window saw between two reports. */
export interface SampleBatch {
  readonly at: number;
  /** The window's own, at the end of the batch. */
  readonly watermark: WatermarkValue;
  readonly samples: readonly EventSample[];
}

export async function addSamples(sql: Sql, jobId: string, node: string, batch: SampleBatch): Promise<void> {
  await sql.query(
    `INSERT INTO tidemark.job_samples (job_id, node, has_events, batch) SELECT $1, $2, $3, $4 WHERE ${WITHOUT_FLUSH}`,
    [jobId, node, batch.samples.length > 0, JSON.stringify(batch)],
  );
}

const RANKED = `
  SELECT id, node, batch, row_number() OVER (PARTITION BY node, has_events ORDER BY id DESC) AS age
  FROM tidemark.job_samples WHERE job_id = $1`;

/** The oldest first. */
export async function readSamples(sql: Sql, jobId: string, node: string): Promise<SampleBatch[]> {
  const rows = await sql.query<{ batch: SampleBatch }>(
    `SELECT batch FROM (${RANKED} AND node = $2) ranked WHERE age <= ${KEPT_BATCHES} ORDER BY id`,
    [jobId, node],
  );
  return rows.map((row) => row.batch);
}

export async function pruneSamples(sql: Sql, jobId: string): Promise<void> {
  await sql.query(
    `DELETE FROM tidemark.job_samples WHERE job_id = $1 AND id IN (SELECT id FROM (${RANKED}) ranked WHERE age > ${KEPT_BATCHES})`,
    [jobId],
  );
}
