import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Jobs, their checkpoints and savepoints, and the cluster that runs them. */
export class Jobs1797000000100 implements MigrationInterface {
  // What holds users' text is `json` or `text` with JSON in it: `jsonb` and plain text refuse U+0000.
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE tidemark.cluster (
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
      INSERT INTO tidemark.cluster DEFAULT VALUES;

      CREATE TABLE tidemark.task_managers (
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
        heartbeat_at timestamptz NOT NULL,
        deregistered boolean NOT NULL DEFAULT false
      );

      CREATE TABLE tidemark.bundles (
        hash text PRIMARY KEY,
        kind text NOT NULL,
        content json NOT NULL
      );

      CREATE TABLE tidemark.jobs (
        id text PRIMARY KEY,
        name text NOT NULL,
        state text NOT NULL,
        desired json NOT NULL,
        actual json NOT NULL,
        serial integer NOT NULL DEFAULT 1,
        active boolean NOT NULL DEFAULT true,
        fence integer NOT NULL DEFAULT 0,
        live_attempt integer,
        live_version integer,
        created_at timestamptz NOT NULL DEFAULT now(),
        state_changed_at timestamptz NOT NULL DEFAULT now()
      );
      CREATE UNIQUE INDEX jobs_unfinished_name ON tidemark.jobs (name)
        WHERE state NOT IN ('FINISHED', 'CANCELED', 'FAILED');
      CREATE INDEX jobs_name ON tidemark.jobs (name, created_at);
      CREATE INDEX jobs_active ON tidemark.jobs (created_at) WHERE active;

      CREATE TABLE tidemark.job_versions (
        job_id text NOT NULL REFERENCES tidemark.jobs ON DELETE CASCADE,
        version integer NOT NULL,
        bundle_hash text NOT NULL REFERENCES tidemark.bundles,
        plan json NOT NULL,
        reset_watermarks boolean NOT NULL,
        PRIMARY KEY (job_id, version)
      );
      CREATE INDEX job_versions_bundle ON tidemark.job_versions (bundle_hash);

      CREATE TABLE tidemark.job_failures (
        job_id text NOT NULL REFERENCES tidemark.jobs ON DELETE CASCADE,
        attempt integer NOT NULL,
        failure json NOT NULL,
        PRIMARY KEY (job_id, attempt)
      );

      -- Only the latest is kept. Version 0 is a savepoint that the job was started from.
      CREATE TABLE tidemark.checkpoints (
        job_id text PRIMARY KEY REFERENCES tidemark.jobs ON DELETE CASCADE,
        checkpoint bigint NOT NULL,
        version integer NOT NULL,
        snapshots text NOT NULL,
        checksum text NOT NULL,
        blob_ids text[] NOT NULL,
        state_bytes bigint NOT NULL
      );

      CREATE TABLE tidemark.checkpoint_blobs (
        job_id text NOT NULL REFERENCES tidemark.jobs ON DELETE CASCADE,
        id text NOT NULL,
        attempt integer NOT NULL,
        bytes bytea NOT NULL,
        PRIMARY KEY (job_id, id)
      );

      CREATE TABLE tidemark.checkpoint_history (
        job_id text NOT NULL REFERENCES tidemark.jobs ON DELETE CASCADE,
        checkpoint bigint NOT NULL,
        attempt integer NOT NULL,
        summary json NOT NULL,
        PRIMARY KEY (job_id, checkpoint, attempt)
      );

      CREATE TABLE tidemark.savepoints (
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
      CREATE INDEX savepoints_job ON tidemark.savepoints (job_id);

      CREATE TABLE tidemark.savepoint_blobs (
        savepoint_id text NOT NULL REFERENCES tidemark.savepoints ON DELETE CASCADE,
        id text NOT NULL,
        bytes bytea NOT NULL,
        PRIMARY KEY (savepoint_id, id)
      );

      -- Compressing state would cost a checkpoint more time than writing it does.
      ALTER TABLE tidemark.checkpoint_blobs ALTER bytes SET STORAGE EXTERNAL;
      ALTER TABLE tidemark.savepoint_blobs ALTER bytes SET STORAGE EXTERNAL;
      ALTER TABLE tidemark.checkpoints ALTER snapshots SET STORAGE EXTERNAL;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE tidemark.savepoint_blobs, tidemark.savepoints, tidemark.checkpoint_history,
        tidemark.checkpoint_blobs, tidemark.checkpoints, tidemark.job_failures, tidemark.job_versions,
        tidemark.jobs, tidemark.bundles, tidemark.task_managers, tidemark.cluster
    `);
  }
}
