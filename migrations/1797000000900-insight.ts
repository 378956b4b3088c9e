import type { MigrationInterface, QueryRunner } from 'typeorm';

/** What slots report of themselves. Times are epoch milliseconds by Postgres's clock. */
export class Insight1797000000900 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // Users' keys and positions are in `json`, as `jsonb` refuses U+0000.
    await runner.query(`
      CREATE TABLE tidemark.slot_reports (
        job_id text NOT NULL REFERENCES tidemark.jobs ON DELETE CASCADE,
        attempt integer NOT NULL,
        subtask integer NOT NULL,
        parallelism integer NOT NULL,
        written_at float8 NOT NULL,
        nodes json NOT NULL,
        disorder json NOT NULL,
        PRIMARY KEY (job_id, attempt, subtask)
      ) WITH (fillfactor = 50);

      CREATE TABLE tidemark.job_history (
        job_id text NOT NULL REFERENCES tidemark.jobs ON DELETE CASCADE,
        step_ms integer NOT NULL,
        at float8 NOT NULL,
        subtask integer NOT NULL,
        elapsed_ms float8 NOT NULL,
        read float8 NOT NULL,
        written float8 NOT NULL,
        late float8 NOT NULL,
        rejected float8 NOT NULL,
        lag_ms float8,
        idle boolean NOT NULL,
        PRIMARY KEY (job_id, step_ms, at, subtask)
      ) WITH (fillfactor = 80);

      CREATE TABLE tidemark.job_samples (
        job_id text NOT NULL REFERENCES tidemark.jobs ON DELETE CASCADE,
        id bigint GENERATED ALWAYS AS IDENTITY,
        node text NOT NULL,
        has_events boolean NOT NULL,
        batch json NOT NULL,
        PRIMARY KEY (job_id, id)
      );

      CREATE TABLE tidemark.job_logs (
        job_id text NOT NULL REFERENCES tidemark.jobs ON DELETE CASCADE,
        id bigint GENERATED ALWAYS AS IDENTITY,
        attempt integer NOT NULL,
        at float8 NOT NULL,
        level text NOT NULL,
        subtask integer,
        node text,
        message text NOT NULL,
        PRIMARY KEY (job_id, id)
      );
      CREATE UNIQUE INDEX job_logs_notices ON tidemark.job_logs
        (job_id, coalesce(node, ''), hashtextextended(message, 0)) WHERE level = 'notice';
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(
      'DROP TABLE tidemark.job_logs, tidemark.job_samples, tidemark.job_history, tidemark.slot_reports',
    );
  }
}
