import type { Sql } from '../database/postgres.js';

export interface TopicConfig {
  readonly partitions: number;
  readonly keyField: string;
  readonly retentionMs: number | null;
  readonly retentionBytes: number | null;
}

export interface Topic extends TopicConfig {
  /** Differs between a deleted topic and a later one of the same name. */
  readonly id: string;
  readonly name: string;
}

export interface PartitionRange {
  readonly partition: number;
  readonly start: number;
  readonly end: number;
}

export interface TopicDetail extends Topic {
  readonly offsets: PartitionRange[];
  readonly bytes: number;
  readonly jobs: { readonly id: string; readonly name: string }[];
  readonly createdAt: Date;
  readonly lastAppendMs: number | null;
}

export const DEFAULT_CONFIG: TopicConfig = {
  partitions: 1,
  keyField: 'key',
  retentionMs: 7 * 86_400_000,
  retentionBytes: null,
};

const COLUMNS = `id, name, partitions, key_field AS "keyField", retention_ms AS "retentionMs",
  retention_bytes AS "retentionBytes"`;

/** Each append is announced here, with the partition's number. */
export const channelOf = (topicId: string): string => `tidemark_topic_${topicId}`;

/** With `lock`, the topic cannot be deleted until the caller's transaction ends. */
export async function findTopic(sql: Sql, name: string, lock = false): Promise<Topic | undefined> {
  const [topic] = await sql.query<Topic>(
    `SELECT ${COLUMNS} FROM tidemark.topics WHERE name = $1 AND NOT deleted ${lock ? 'FOR SHARE' : ''}`,
    [name],
  );
  return topic;
}

/** Gives `undefined` if the name is taken. */
export async function createTopic(sql: Sql, name: string, config: TopicConfig): Promise<Topic | undefined> {
  const [topic] = await sql.query<Topic>(
    `WITH topic AS (
       INSERT INTO tidemark.topics (name, partitions, key_field, retention_ms, retention_bytes)
       VALUES ($1, $2, $3, $4, $5) ON CONFLICT (name) WHERE NOT deleted DO NOTHING RETURNING *
     ), partitions AS (
       INSERT INTO tidemark.topic_partitions (topic_id, partition) SELECT id, generate_series(0, $2 - 1) FROM topic
     )
     SELECT ${COLUMNS} FROM topic`,
    [name, config.partitions, config.keyField, config.retentionMs, config.retentionBytes],
  );
  return topic;
}

export async function ensureTopic(sql: Sql, name: string, config = DEFAULT_CONFIG): Promise<Topic> {
  for (;;) {
    const topic = (await findTopic(sql, name, true)) ?? (await createTopic(sql, name, config));
    if (topic) return topic;
  }
}

/** Changes the settings that `changes` has, and no others. */
export async function configureTopic(
  sql: Sql,
  id: string,
  changes: Partial<Omit<TopicConfig, 'partitions'>>,
): Promise<void> {
  const { keyField, retentionMs, retentionBytes } = changes;
  await sql.query(
    `UPDATE tidemark.topics SET key_field = coalesce($2, key_field),
       retention_ms = CASE WHEN $3 THEN $4 ELSE retention_ms END,
       retention_bytes = CASE WHEN $5 THEN $6 ELSE retention_bytes END
     WHERE id = $1`,
    [id, keyField, retentionMs !== undefined, retentionMs, retentionBytes !== undefined, retentionBytes],
  );
}

/** All topics by name, or the one with this name. */
export function describeTopics(sql: Sql, name?: string): Promise<TopicDetail[]> {
  return sql.query<TopicDetail>(
    `SELECT ${COLUMNS}, created_at AS "createdAt", held.*,
       (SELECT coalesce(json_agg(json_build_object('id', job_id, 'name', job_name) ORDER BY job_name), '[]')
        FROM tidemark.topic_uses WHERE topic_id = topic.id) AS jobs
     FROM tidemark.topics topic, LATERAL (
       SELECT sum(bytes)::bigint AS bytes, nullif(max(appended_at), 0) AS "lastAppendMs",
         json_agg(json_build_object('partition', partition, 'start', start_offset, 'end', end_offset)
           ORDER BY partition) AS offsets
       FROM tidemark.topic_partitions WHERE topic_id = topic.id
     ) held
     WHERE NOT deleted AND ($1::text IS NULL OR name = $1) ORDER BY name`,
    [name],
  );
}

export type Deletion =
  | { readonly outcome: 'deleted' | 'not-found' }
  | { readonly outcome: 'in-use'; readonly jobNames: readonly string[] };

/** Needs a transaction. The name is free at once, and retention then removes the events. */
export async function deleteTopic(sql: Sql, name: string): Promise<Deletion> {
  const [topic] = await sql.query<{ id: string }>(
    'SELECT id FROM tidemark.topics WHERE name = $1 AND NOT deleted FOR NO KEY UPDATE',
    [name],
  );
  if (!topic) return { outcome: 'not-found' };
  const uses = await sql.query<{ job_name: string }>(
    'SELECT job_name FROM tidemark.topic_uses WHERE topic_id = $1 ORDER BY job_name',
    [topic.id],
  );
  if (uses.length > 0) return { outcome: 'in-use', jobNames: uses.map((use) => use.job_name) };
  await sql.query(
    `WITH topic AS (UPDATE tidemark.topics SET deleted = true WHERE id = $1),
     locked AS MATERIALIZED (
       SELECT partition FROM tidemark.topic_partitions WHERE topic_id = $1 ORDER BY partition FOR NO KEY UPDATE
     ), closed AS (
       UPDATE tidemark.topic_partitions SET deleted = true
       WHERE topic_id = $1 AND partition = ANY (ARRAY(SELECT partition FROM locked))
     )
     SELECT pg_notify($2, '')`,
    [topic.id, channelOf(topic.id)],
  );
  return { outcome: 'deleted' };
}
