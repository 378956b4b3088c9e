import type { JobPlan } from '#core/graph/plan.js';
import type { Json } from '#core/json.js';
import type { Sql } from '../database/postgres.js';

export interface NewVersion {
  readonly hash: string;
  readonly bundle: { readonly kind: string };
  readonly plan: JobPlan;
  readonly resetWatermarks: boolean;
}

/** Keeps one transaction from deleting a bundle that another is starting to use. */
const LOCK_BUNDLE = `pg_advisory_xact_lock(hashtextextended('tidemark bundle ' || $1, 0))`;

export async function addVersion(sql: Sql, jobId: string, version: number, code: NewVersion): Promise<void> {
  await sql.query(`SELECT ${LOCK_BUNDLE}`, [code.hash]);
  await sql.query(
    `WITH bundle AS (INSERT INTO tidemark.bundles (hash, content, kind) VALUES ($3, $4, $7) ON CONFLICT DO NOTHING)
     INSERT INTO tidemark.job_versions (job_id, version, bundle_hash, plan, reset_watermarks)
     VALUES ($1, $2, $3, $5, $6)`,
    [
      jobId,
      version,
      code.hash,
      JSON.stringify(code.bundle),
      JSON.stringify(code.plan),
      code.resetWatermarks,
      code.bundle.kind,
    ],
  );
}

/** Deletes a job's versions below `before`, and the bundles that nothing else uses. */
export async function dropVersions(sql: Sql, jobId: string, before: number): Promise<void> {
  const dropped = await sql.query<{ hash: string }>(
    'DELETE FROM tidemark.job_versions WHERE job_id = $1 AND version < $2 RETURNING bundle_hash AS hash',
    [jobId, before],
  );
  for (const hash of dropped.map((row) => row.hash).sort()) {
    await sql.query(`SELECT ${LOCK_BUNDLE}`, [hash]);
    await sql.query(
      `DELETE FROM tidemark.bundles
       WHERE hash = $1 AND NOT EXISTS (SELECT FROM tidemark.job_versions WHERE bundle_hash = $1)`,
      [hash],
    );
  }
}

export async function readPlans(sql: Sql, jobId: string): Promise<Record<number, JobPlan>> {
  const rows = await sql.query<{ version: number; plan: JobPlan }>(
    'SELECT version, plan FROM tidemark.job_versions WHERE job_id = $1',
    [jobId],
  );
  return Object.fromEntries(rows.map(({ version, plan }) => [version, plan]));
}

/** The definition of a version that is a JSON job. A module's code, which can be large, is not read. */
export async function readJsonJob(sql: Sql, jobId: string, version: number): Promise<Json | undefined> {
  const [row] = await sql.query<{ content: { job: Json } }>(
    `SELECT content FROM tidemark.job_versions JOIN tidemark.bundles ON hash = bundle_hash
     WHERE job_id = $1 AND version = $2 AND kind = 'json'`,
    [jobId, version],
  );
  return row?.content.job;
}
