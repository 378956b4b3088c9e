import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Jobs, their checkpoints and savepoints, and the cluster that runs them. */
export class Jobs1790000100000 implements MigrationInterface {
  // What holds users' text is `json` or `text` with JSON in it: `jsonb` and plain text refuse U+0000.
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE cluster (
        singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
        installation text NOT NULL DEFAULT substr(md5(gen_random_uuid()::text), 1, 12),
        epoch integer NOT NULL DEFAULT 0,
        leader text,
        host text,
        pid integer,
        backend_pid integer,
        elected_at timestamptz,
        heartbeat_at timestamptz
      );
      INSERT INTO cluster DEFAULT VALUES;

      CREATE TABLE task_managers (
        id text PRIMARY KEY,
        host text NOT NULL,
        pid integer NOT NULL,
        slots integer NOT NULL,
        cpus integer NOT NULL,
        memory_bytes bigint NOT NULL,
        leaving boolean NOT NULL,
        attempts json NOT NULL,
        backend_pid integer,
        started_at timestamptz NOT NULL DEFAULT now(),
        heartbeat_at timestamptz
      );

      CREATE TABLE bundles (
        hash text PRIMARY KEY,
        content json NOT NULL
      );

      CREATE TABLE jobs (
        id text PRIMARY KEY,
        name text NOT NULL,
        state text NOT NULL,
        desired json NOT NULL,
        actual json NOT NULL,
        requests integer NOT NULL DEFAULT 1,
        requests_seen integer NOT NULL DEFAULT 0,
        fence integer NOT NULL DEFAULT 0,
        live_attempt integer,
        live_version integer,
        created_at timestamptz NOT NULL DEFAULT now(),
        state_changed_at timestamptz NOT NULL DEFAULT now()
      );
      CREATE UNIQUE INDEX jobs_unfinished_name ON jobs (name)
        WHERE state NOT IN ('FINISHED', 'CANCELED', 'FAILED');
      CREATE INDEX jobs_name ON jobs (name, created_at);

      CREATE TABLE job_versions (
        job_id text NOT NULL REFERENCES jobs ON DELETE CASCADE,
        version integer NOT NULL,
        bundle_hash text NOT NULL REFERENCES bundles,
        plan json NOT NULL,
        reset_watermarks boolean NOT NULL,
        PRIMARY KEY (job_id, version)
      );
      CREATE INDEX job_versions_bundle ON job_versions (bundle_hash);

      CREATE TABLE job_failures (
        job_id text NOT NULL REFERENCES jobs ON DELETE CASCADE,
        attempt integer NOT NULL,
        failure json NOT NULL,
        PRIMARY KEY (job_id, attempt)
      );

      CREATE TABLE checkpoints (
        job_id text PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
        checkpoint bigint NOT NULL,
        version integer NOT NULL,
        plan json,
        snapshots text NOT NULL,
        checksum text NOT NULL,
        blob_ids text[] NOT NULL,
        state_bytes bigint NOT NULL
      );

      CREATE TABLE checkpoint_blobs (
        job_id text NOT NULL REFERENCES jobs ON DELETE CASCADE,
        id text NOT NULL,
        attempt integer NOT NULL,
        bytes bytea NOT NULL,
        PRIMARY KEY (job_id, id)
      );

      CREATE TABLE checkpoint_history (
        job_id text NOT NULL REFERENCES jobs ON DELETE CASCADE,
        checkpoint bigint NOT NULL,
        attempt integer NOT NULL,
        summary json NOT NULL,
        PRIMARY KEY (job_id, checkpoint, attempt)
      );

      CREATE TABLE savepoints (
        id text PRIMARY KEY,
        status text NOT NULL,
        label text,
        job_id text NOT NULL,
        job_name text NOT NULL,
        at_rest boolean NOT NULL DEFAULT false,
        failure text,
        checkpoint bigint,
        plan json,
        snapshots text,
        checksum text,
        state_bytes bigint,
        created_at timestamptz NOT NULL DEFAULT now()
      );
      CREATE INDEX savepoints_job ON savepoints (job_id);

      CREATE TABLE savepoint_blobs (
        savepoint_id text NOT NULL REFERENCES savepoints ON DELETE CASCADE,
        id text NOT NULL,
        bytes bytea NOT NULL,
        PRIMARY KEY (savepoint_id, id)
      );

      -- Compressing state would cost a checkpoint more time than writing it does.
      ALTER TABLE checkpoint_blobs ALTER bytes SET STORAGE EXTERNAL;
      ALTER TABLE savepoint_blobs ALTER bytes SET STORAGE EXTERNAL;
      ALTER TABLE checkpoints ALTER snapshots SET STORAGE EXTERNAL;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE savepoint_blobs, savepoints, checkpoint_history, checkpoint_blobs, checkpoints, job_failures,
        job_versions, jobs, bundles, task_managers, cluster
    `);
  }
}
