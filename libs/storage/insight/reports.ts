import type { NodeStatus } from '#core/runtime/status.js';
import { WITHOUT_FLUSH } from '../cluster/leases.js';
import type { Sql } from '../database/postgres.js';
import { NOW_MS } from './clock.js';
import type { NodeReport, Pace } from './slot-report.js';

/** A slot whose figures stand still says so this often. */
export const HEARTBEAT_MS = 10_000;

export interface SlotAddress {
  readonly jobId: string;
  readonly attempt: number;
  readonly subtask: number;
  readonly parallelism: number;
}

export interface StoredSlot {
  readonly attempt: number;
  readonly subtask: number;
  /** Since it was written. The ages within include this. */
  readonly ageMs: number;
  readonly nodes: readonly NodeReport[];
}

export type NodeDisorder = Pick<NodeStatus, 'node' | 'disorder'>;

export async function writeReport(
  sql: Sql,
  slot: SlotAddress,
  nodes: readonly NodeReport[],
  disorder: readonly NodeDisorder[],
): Promise<void> {
  await sql.query(
    `INSERT INTO tidemark.slot_reports (job_id, attempt, subtask, parallelism, written_at, nodes, disorder)
     SELECT $1, $2, $3, $4, ${NOW_MS}, $5, $6 WHERE ${WITHOUT_FLUSH}
     ON CONFLICT (job_id, attempt, subtask) DO UPDATE
     SET written_at = excluded.written_at, nodes = excluded.nodes, disorder = excluded.disorder`,
    [
      slot.jobId,
      slot.attempt,
      slot.subtask,
      slot.parallelism,
      JSON.stringify(nodes),
      JSON.stringify(disorder),
    ],
  );
}

/** For each job, the latest attempt of which every slot has reported. Part of an attempt would not add up. */
const LATEST_WHOLE = `
  SELECT DISTINCT ON (job_id) job_id, attempt FROM tidemark.slot_reports WHERE job_id = ANY($1)
  GROUP BY job_id, attempt HAVING count(*) = max(parallelism) ORDER BY job_id, attempt DESC`;

/** Each job's slots in the order of their subtasks. A job that has never run has none. */
export async function readReports(sql: Sql, jobIds: readonly string[]): Promise<Map<string, StoredSlot[]>> {
  const rows = await sql.query<StoredSlot & { jobId: string }>(
    `SELECT job_id AS "jobId", attempt, subtask, greatest(0, ${NOW_MS} - written_at) AS "ageMs", nodes
     FROM tidemark.slot_reports JOIN (${LATEST_WHOLE}) latest USING (job_id, attempt) ORDER BY subtask`,
    [jobIds],
  );
  const slots = new Map(jobIds.map((id): [string, StoredSlot[]] => [id, []]));
  for (const { jobId, ...slot } of rows) {
    const nodes = slot.nodes.map((node) => ({
      ...aged(node, slot.ageMs),
      partitions: node.partitions?.map((partition) => aged(partition, slot.ageMs)),
    }));
    slots.get(jobId)?.push({ ...slot, nodes });
  }
  return slots;
}

function aged<T extends Pace>(pace: T, byMs: number): T {
  const { silentMs, standingMs, stalledMs } = pace.ages;
  const ages = {
    silentMs: silentMs + byMs,
    standingMs: standingMs + byMs,
    stalledMs: stalledMs && stalledMs + byMs,
  };
  return { ...pace, ages };
}

/** Kept apart from the reports, as it can have thousands of entries and is seldom needed. */
export async function readDisorder(sql: Sql, jobId: string): Promise<NodeDisorder[]> {
  const rows = await sql.query<{ disorder: NodeDisorder[] }>(
    `SELECT disorder FROM tidemark.slot_reports JOIN (${LATEST_WHOLE}) latest USING (job_id, attempt)`,
    [[jobId]],
  );
  return rows.flatMap((row) => row.disorder);
}

export async function pruneReports(sql: Sql, jobId: string): Promise<void> {
  await sql.query(
    `DELETE FROM tidemark.slot_reports old USING (${LATEST_WHOLE}) latest
     WHERE old.job_id = latest.job_id AND old.attempt < latest.attempt`,
    [[jobId]],
  );
}
