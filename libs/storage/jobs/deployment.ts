import type { Json } from '#core/json.js';
import type { JobPlan } from '#core/graph/plan.js';
import type { Restore } from '#core/runtime/ports.js';
import { fromManifest } from '../checkpoints/manifest.js';
import type { Sql } from '../database/postgres.js';
import type { Actual } from './job-record.js';

/** What an attempt runs. The plan's parallelism is that of the submission, and the placement overrides it. */
export interface Deployment {
  readonly plan: JobPlan;
  readonly bundle: Json;
  readonly restore?: Restore;
}

interface Row {
  readonly plan: JobPlan;
  readonly bundle: Json;
  readonly checkpoint: number | null;
  readonly snapshots: string;
  readonly checksum: string;
  readonly resetWatermarks: boolean;
  readonly actual: Actual;
}

/**
 * Reads an attempt's code and the checkpoint that it starts from, or gives `undefined` if the attempt is over.
 * Throws a `JobError` for a checkpoint that is damaged or from a newer release.
 */
export async function loadDeployment(
  sql: Sql,
  jobId: string,
  attempt: number,
): Promise<Deployment | undefined> {
  const rows = await sql.query<Row>(
    `SELECT v.plan, b.content AS bundle, c.checkpoint, c.snapshots, c.checksum,
       v.reset_watermarks AND c.version <> v.version AS "resetWatermarks", j.actual
     FROM tidemark.jobs j
     JOIN tidemark.job_versions v ON v.job_id = j.id AND v.version = j.live_version
     JOIN tidemark.bundles b ON b.hash = v.bundle_hash
     LEFT JOIN tidemark.checkpoints c ON c.job_id = j.id
     WHERE j.id = $1 AND j.live_attempt = $2`,
    [jobId, attempt],
  );
  const [row] = rows;
  if (!row) return undefined;
  const { plan, bundle, checkpoint, resetWatermarks, actual } = row;
  if (checkpoint === null) return { plan, bundle };
  const snapshots = fromManifest(row, `Checkpoint ${checkpoint}`);
  return { plan, bundle, restore: { snapshots, resetWatermarks, skipCommits: !actual.commitInDoubt } };
}
