import type { EventSample, WatermarkValue } from '#core/runtime/status.js';
import type { Queryable } from './queryable.js';
import { UNFLUSHED } from './queryable.js';

/** For each window node, this many batches with events are kept, and as many that only moved the watermark. */
const KEPT_BATCHES = 300;

/** What one subtask of a window saw between two reports. */
export interface SampleBatch {
  readonly at: number;
  /** The window's own, at the end of the batch. */
  readonly watermark: WatermarkValue;
  readonly samples: readonly EventSample[];
}

export async function addSamples(
  db: Queryable,
  jobId: string,
  node: string,
  batch: SampleBatch,
): Promise<void> {
  await db.query(
    `INSERT INTO job_samples (job_id, node, has_events, batch) SELECT $1, $2, $3, $4 FROM ${UNFLUSHED}`,
    [jobId, node, batch.samples.length > 0, JSON.stringify(batch)],
  );
}

const RANKED = `
  SELECT id, node, batch, row_number() OVER (PARTITION BY node, has_events ORDER BY id DESC) AS age
  FROM job_samples WHERE job_id = $1`;

/** The oldest first. */
export async function readSamples(db: Queryable, jobId: string, node: string): Promise<SampleBatch[]> {
  const { rows } = await db.query<{ batch: SampleBatch }>(
    `SELECT batch FROM (${RANKED} AND node = $2) ranked WHERE age <= ${KEPT_BATCHES} ORDER BY id`,
    [jobId, node],
  );
  return rows.map((row) => row.batch);
}

export async function pruneSamples(db: Queryable, jobId: string): Promise<void> {
  await db.query(
    `DELETE FROM job_samples WHERE job_id = $1 AND id IN (SELECT id FROM (${RANKED}) ranked WHERE age > ${KEPT_BATCHES})`,
    [jobId],
  );
}
