import type { Sql } from '../database/postgres.js';
import { BATCH_EVENTS } from './batches.js';
import type { PartitionRange } from './catalog.js';

/** Events that follow each other in one partition and were appended together. */
export interface Run {
  readonly partition: number;
  readonly firstOffset: number;
  /** Each event as JSON. */
  readonly lines: string[];
  readonly appendedAt: number;
  readonly writtenByJob: boolean;
}

/** All of it was true at one moment. */
export interface LogRead {
  /** In the order of reading: by append time, then by partition and offset. Lines are always oldest first. */
  readonly runs: Run[];
  /** Of the partitions that were asked for. Empty if the topic has been deleted. */
  readonly ranges: PartitionRange[];
}

export interface LogRequest {
  /** For each partition to read, the offset to start at, or going backwards, to start before. */
  readonly from: ReadonlyMap<number, number>;
  readonly backwards?: boolean;
  readonly maxEvents: number;
  /** Reading stops at the first batch that reaches this. */
  readonly maxBytes: number;
}

interface Row extends PartitionRange {
  readonly batchEnd: number | null;
  readonly appendedAt: number;
  readonly writtenByJob: boolean;
  readonly data: string | null;
}

/**
 * Chooses batches by their sizes alone, so that only the data of those chosen is fetched. Both ends of the index scan
 * are bounded, as a batch has at most `BATCH_EVENTS`.
 */
function readingQuery(backwards: boolean): string {
  const way = backwards ? 'DESC' : 'ASC';
  const [nearby, wanted] = backwards
    ? [
        `end_offset > at - $4 AND end_offset < at + ${BATCH_EVENTS} AND end_offset - count < at`,
        'least(count, at - (end_offset - count))',
      ]
    : [`end_offset > at AND end_offset < at + $4 + ${BATCH_EVENTS}`, 'least(count, end_offset - at)'];
  const order = `appended_at ${way}, partition ${way}, batch_end ${way}`;
  return `
    WITH parts AS (
      SELECT partition, at, start_offset AS start, end_offset AS "end"
      FROM unnest($2::int[], $3::bigint[]) AS asked (partition, at)
      JOIN tidemark.topic_partitions USING (partition) WHERE topic_id = $1 AND NOT deleted
    ), candidates AS (
      SELECT parts.partition, batch.*,
        sum(events) OVER earlier - events AS events_before, sum(bytes) OVER earlier - bytes AS bytes_before
      FROM parts, LATERAL (
        SELECT end_offset AS batch_end, appended_at, job_id, data, ${wanted} AS events, octet_length(data) AS bytes
        FROM tidemark.topic_batches WHERE topic_id = $1 AND partition = parts.partition AND ${nearby}
        ORDER BY end_offset ${way} LIMIT $4
      ) batch
      WINDOW earlier AS (ORDER BY ${order} ROWS UNBOUNDED PRECEDING)
    )
    SELECT partition, start, "end", batch_end AS "batchEnd", appended_at AS "appendedAt",
      job_id IS NOT NULL AS "writtenByJob", data
    FROM parts LEFT JOIN (SELECT * FROM candidates WHERE events_before < $4 AND bytes_before < $5) chosen
      USING (partition)
    ORDER BY ${order}`;
}

const FORWARDS = readingQuery(false);
const BACKWARDS = readingQuery(true);

/** The caller checks `ranges` first: what it asked for may have been removed. */
export async function readLog(sql: Sql, topicId: string, request: LogRequest): Promise<LogRead> {
  const { from, backwards, maxEvents, maxBytes } = request;
  const parameters = [topicId, [...from.keys()], [...from.values()], maxEvents, maxBytes];
  const rows = await sql.query<Row>(backwards ? BACKWARDS : FORWARDS, parameters);
  const ranges = new Map<number, PartitionRange>();
  const runs: Run[] = [];
  let room = maxEvents;
  for (const { partition, start, end, batchEnd, appendedAt, writtenByJob, data } of rows) {
    ranges.set(partition, { partition, start, end });
    if (batchEnd === null || data === null) continue;
    const all = data.split('\n');
    const batchStart = batchEnd - all.length;
    const at = from.get(partition)!;
    const firstOffset = Math.max(batchStart, backwards ? Math.min(batchEnd, at) - room : at);
    const lines = all.slice(firstOffset - batchStart, (backwards ? at : firstOffset + room) - batchStart);
    room -= lines.length;
    runs.push({ partition, firstOffset, lines, appendedAt, writtenByJob });
  }
  return { runs, ranges: [...ranges.values()].sort((a, b) => a.partition - b.partition) };
}

export function rangesOf(sql: Sql, topicId: string): Promise<PartitionRange[]> {
  return sql.query<PartitionRange>(
    `SELECT partition, start_offset AS start, end_offset AS "end" FROM tidemark.topic_partitions
     WHERE topic_id = $1 AND NOT deleted ORDER BY partition`,
    [topicId],
  );
}

/** The offset of the first event appended at or after a time, if there is one. Append times never fall. */
export async function offsetAt(
  sql: Sql,
  topicId: string,
  { partition, start, end }: PartitionRange,
  time: number,
): Promise<number | undefined> {
  let [low, high] = [start, end];
  while (low < high) {
    const [batch] = await sql.query<{ first: number; end: number; at: number }>(
      `SELECT end_offset - count AS first, end_offset AS "end", appended_at AS at FROM tidemark.topic_batches
       WHERE topic_id = $1 AND partition = $2 AND end_offset > $3 ORDER BY end_offset LIMIT 1`,
      [topicId, partition, Math.floor((low + high) / 2)],
    );
    if (!batch) return undefined;
    if (batch.at < time) low = batch.end;
    else if (batch.first < high) high = batch.first;
    else return batch.first;
  }
  return low < end ? low : undefined;
}
