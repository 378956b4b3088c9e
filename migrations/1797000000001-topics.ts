import type { MigrationInterface, QueryRunner } from 'typeorm';

const TABLES = `
  -- A deleted topic keeps its row and its partitions, so that a job that comes back can be told what it missed.
  CREATE TABLE tidemark.topics (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    name text NOT NULL,
    partitions int NOT NULL CHECK (partitions > 0),
    key_field text NOT NULL,
    retention_ms bigint,
    retention_bytes bigint,
    created_at timestamptz NOT NULL DEFAULT now(),
    deleted boolean NOT NULL DEFAULT false
  );
  CREATE UNIQUE INDEX topics_by_name ON tidemark.topics (name) WHERE NOT deleted;

  -- Holds the events from start_offset up to, but without, end_offset. Its row lock orders the appends.
  CREATE TABLE tidemark.topic_partitions (
    topic_id uuid NOT NULL REFERENCES tidemark.topics,
    partition int NOT NULL,
    start_offset bigint NOT NULL DEFAULT 0,
    end_offset bigint NOT NULL DEFAULT 0,
    bytes bigint NOT NULL DEFAULT 0,
    appended_at bigint NOT NULL DEFAULT 0,
    deleted boolean NOT NULL DEFAULT false,
    PRIMARY KEY (topic_id, partition)
  ) WITH (fillfactor = 50);

  -- Events as JSON lines. A job's output waits here without an end_offset, so publishing it copies no data.
  CREATE TABLE tidemark.topic_batches (
    id bigint GENERATED ALWAYS AS IDENTITY,
    topic_id uuid NOT NULL,
    partition int NOT NULL,
    end_offset bigint,
    count int NOT NULL,
    appended_at bigint,
    job_id text,
    attempt int,
    checkpoint bigint,
    data text NOT NULL
  );
  CREATE UNIQUE INDEX topic_batches_in_order ON tidemark.topic_batches (topic_id, partition, end_offset)
    WHERE end_offset IS NOT NULL;
  CREATE INDEX topic_batches_staged ON tidemark.topic_batches (job_id, attempt, checkpoint)
    WHERE end_offset IS NULL;

  -- The default compression is slower than the disk. Where Postgres was built without lz4, none is better.
  DO $$ BEGIN
    ALTER TABLE tidemark.topic_batches ALTER data SET COMPRESSION lz4;
  EXCEPTION WHEN feature_not_supported THEN
    ALTER TABLE tidemark.topic_batches ALTER data SET STORAGE EXTERNAL;
  END $$;

  CREATE TABLE tidemark.topic_requests (
    topic_id uuid NOT NULL,
    key text COLLATE "C" NOT NULL,
    fingerprint text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (topic_id, key)
  );
  CREATE INDEX topic_requests_by_time ON tidemark.topic_requests (created_at);

  CREATE TABLE tidemark.topic_uses (
    job_id text NOT NULL,
    topic_id uuid NOT NULL REFERENCES tidemark.topics,
    job_name text NOT NULL,
    PRIMARY KEY (job_id, topic_id)
  );

  -- Retention keeps what is at or after held_from. first_end is where the partition ended when the job came.
  CREATE TABLE tidemark.topic_holds (
    job_id text NOT NULL,
    node text NOT NULL,
    topic_id uuid NOT NULL,
    partition int NOT NULL,
    held_from bigint NOT NULL,
    first_end bigint NOT NULL,
    attempt int NOT NULL DEFAULT 0,
    PRIMARY KEY (topic_id, partition, job_id, node),
    FOREIGN KEY (job_id, topic_id) REFERENCES tidemark.topic_uses ON DELETE CASCADE
  )`;

/**
 * The one place where offsets are given. It locks the partition's row until the transaction ends, so offsets become
 * visible in their order and without gaps. Callers take partitions in the order of (topic, partition).
 */
const EXTEND = `
  CREATE FUNCTION tidemark.extend_partition(
    topic uuid, part int, added_events bigint, added_bytes bigint, OUT first_offset bigint, OUT append_time bigint
  ) LANGUAGE plpgsql AS $$
  BEGIN
    UPDATE tidemark.topic_partitions
    SET end_offset = end_offset + added_events, bytes = bytes + added_bytes,
      appended_at = greatest(appended_at, floor(extract(epoch FROM clock_timestamp()) * 1000)::bigint)
    WHERE topic_id = topic AND partition = part AND NOT deleted
    RETURNING end_offset - added_events, appended_at INTO first_offset, append_time;
    IF NOT FOUND THEN RAISE EXCEPTION 'The topic was deleted.' USING ERRCODE = 'TM001'; END IF;
    PERFORM pg_notify('tidemark_topic_' || topic, part::text);
  END $$`;

/**
 * One statement, so that no lock waits on a client. The batches come sorted by partition, in one text, parted by a
 * character that JSON cannot hold: an array would have every quote escaped. A known key fails the whole call.
 */
const APPEND = `
  CREATE FUNCTION tidemark.append_batches(
    topic uuid, parts int[], counts int[], joined text, keys text[], fingerprints text[]
  ) RETURNS void LANGUAGE plpgsql AS $$
  DECLARE
    batches text[] := string_to_array(joined, chr(30));
    place record;
  BEGIN
    IF cardinality(keys) > 0 THEN
      INSERT INTO tidemark.topic_requests (topic_id, key, fingerprint)
      SELECT topic, key, fingerprint FROM unnest(keys, fingerprints) AS request (key, fingerprint) ORDER BY key;
    END IF;
    FOR i IN 1 .. cardinality(parts) LOOP
      place := tidemark.extend_partition(topic, parts[i], counts[i], octet_length(batches[i]));
      INSERT INTO tidemark.topic_batches (topic_id, partition, end_offset, count, appended_at, data)
      VALUES (topic, parts[i], place.first_offset + counts[i], counts[i], place.append_time, batches[i]);
    END LOOP;
  END $$`;

const PUBLISH = `
  CREATE FUNCTION tidemark.publish_batches(job text, of_attempt int, up_to bigint)
  RETURNS void LANGUAGE plpgsql SET enable_seqscan = off AS $$
  DECLARE
    staged record;
    place record;
  BEGIN
    FOR staged IN
      SELECT topic_id, partition, sum(count) AS events, sum(octet_length(data)) AS bytes
      FROM tidemark.topic_batches
      WHERE end_offset IS NULL AND job_id = job AND attempt = of_attempt AND checkpoint <= up_to
      GROUP BY topic_id, partition ORDER BY topic_id, partition
    LOOP
      place := tidemark.extend_partition(staged.topic_id, staged.partition, staged.events, staged.bytes);
      UPDATE tidemark.topic_batches batch
      SET end_offset = place.first_offset + ordered.events, appended_at = place.append_time
      FROM (
        SELECT ctid AS address, sum(count) OVER (ORDER BY checkpoint, id) AS events
        FROM tidemark.topic_batches
        WHERE end_offset IS NULL AND job_id = job AND attempt = of_attempt AND checkpoint <= up_to
          AND topic_id = staged.topic_id AND partition = staged.partition
      ) ordered
      WHERE batch.ctid = ordered.address;
    END LOOP;
  END $$`;

export class Topics1797000000001 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const statements of [TABLES, EXTEND, APPEND, PUBLISH]) await runner.query(statements);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP FUNCTION tidemark.publish_batches, tidemark.append_batches, tidemark.extend_partition;
      DROP TABLE tidemark.topic_holds, tidemark.topic_uses, tidemark.topic_requests, tidemark.topic_batches,
        tidemark.topic_partitions, tidemark.topics`);
  }
}
