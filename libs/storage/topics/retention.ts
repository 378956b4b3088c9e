import type { Postgres, Sql } from '../database/postgres.js';

/** How long a request's `Idempotency-Key` is remembered. */
const KEYS_KEPT = '24 hours';
/** Rows removed by one statement, so that no transaction grows long. */
const STEP = 500;

/** "retentio" in ASCII, as the number of the advisory lock that lets one job manager trim at a time. */
const RETENTION_LOCK = '8243122723000379759';

/**
 * Removes a step of a topic's oldest batches, those that are too old or keep it over its size. All that a deleted
 * topic has is too old. A partition only ever loses a prefix, and nothing that a job holds. The partitions are locked
 * in their order, as appends do, and only after the slow part.
 */
const TRIM = `
  WITH topic AS (
    SELECT CASE WHEN deleted THEN 'Infinity' ELSE extract(epoch FROM now()) * 1000 - retention_ms END AS oldest_kept,
      (SELECT sum(bytes) FROM tidemark.topic_partitions WHERE topic_id = $1) - retention_bytes AS excess
    FROM tidemark.topics WHERE id = $1
  ), oldest AS (
    SELECT part.partition, batch.*,
      sum(batch.bytes) OVER (ORDER BY batch.appended_at, part.partition, batch.end_offset) - batch.bytes AS bytes_before
    FROM tidemark.topic_partitions part, LATERAL (
      SELECT ctid AS address, end_offset, appended_at, octet_length(data) AS bytes FROM tidemark.topic_batches
      WHERE topic_id = $1 AND partition = part.partition AND end_offset > part.start_offset
        AND end_offset <= least(part.end_offset, (
          SELECT min(held_from) FROM tidemark.topic_holds WHERE topic_id = $1 AND partition = part.partition))
      ORDER BY end_offset LIMIT ${STEP}
    ) batch
    WHERE part.topic_id = $1
    ORDER BY batch.appended_at, part.partition, batch.end_offset LIMIT ${STEP}
  ), doomed AS (
    SELECT oldest.* FROM oldest, topic WHERE appended_at < oldest_kept OR bytes_before < excess
  ), removed AS (
    DELETE FROM tidemark.topic_batches WHERE ctid = ANY (ARRAY(SELECT address FROM doomed))
  )
  SELECT partition, max(end_offset) AS start, sum(bytes) AS bytes, count(*) AS batches
  FROM doomed GROUP BY partition ORDER BY partition`;

/** Does one round of all that keeps topics bounded. Any number of job managers may call it at once. */
export async function applyRetention(postgres: Postgres, signal?: AbortSignal): Promise<void> {
  const due = await postgres.query<{ id: string }>(
    `SELECT topic.id FROM tidemark.topics topic
     JOIN tidemark.topic_partitions part ON part.topic_id = topic.id AND part.start_offset < part.end_offset,
     LATERAL (
       SELECT appended_at FROM tidemark.topic_batches
       WHERE topic_id = topic.id AND partition = part.partition AND end_offset > part.start_offset
       ORDER BY end_offset LIMIT 1
     ) first
     GROUP BY topic.id
     HAVING topic.deleted OR sum(part.bytes) > retention_bytes
       OR min(first.appended_at) < extract(epoch FROM now()) * 1000 - retention_ms`,
  );
  const repeat = async (step: () => Promise<number>): Promise<void> => {
    while (!signal?.aborted && (await step()) === STEP);
  };
  for (const { id } of due) await repeat(() => postgres.transaction((sql) => trim(sql, id)));
  await repeat(() => remove(postgres, 'topic_requests', `created_at < now() - interval '${KEYS_KEPT}'`));
  // A slot that wakes after its job has ended can still stage output, which nothing would ever publish.
  const orphaned = `end_offset IS NULL AND job_id NOT IN (SELECT job_id FROM tidemark.topic_uses)`;
  await repeat(() => remove(postgres, 'topic_batches', orphaned));
}

async function trim(sql: Sql, topicId: string): Promise<number> {
  const [lock] = await sql.query<{ held: boolean }>('SELECT pg_try_advisory_xact_lock($1) AS held', [
    RETENTION_LOCK,
  ]);
  if (!lock?.held) return 0;
  const cuts = await sql.query<{ partition: number; start: number; bytes: number; batches: number }>(TRIM, [
    topicId,
  ]);
  for (const { partition, start, bytes } of cuts)
    await sql.query(
      `UPDATE tidemark.topic_partitions SET start_offset = $3, bytes = bytes - $4 WHERE topic_id = $1 AND partition = $2`,
      [topicId, partition, start, bytes],
    );
  return cuts.reduce((sum, cut) => sum + cut.batches, 0);
}

async function remove(sql: Sql, table: string, condition: string): Promise<number> {
  const removed = await sql.query(
    `DELETE FROM tidemark.${table} WHERE ctid = ANY (ARRAY(
       SELECT ctid FROM tidemark.${table} WHERE ${condition} LIMIT ${STEP} FOR UPDATE SKIP LOCKED
     )) RETURNING 1`,
  );
  return removed.length;
}
