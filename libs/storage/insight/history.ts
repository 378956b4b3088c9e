import { WITHOUT_FLUSH } from '../cluster/leases.js';
import type { Sql } from '../database/postgres.js';
import { NOW_MS } from './clock.js';
import type { SlotAddress } from './reports.js';
import { HEARTBEAT_MS } from './reports.js';
import type { Flow, Progress } from './slot-report.js';
import { NO_FLOW } from './slot-report.js';

const MINUTE = 60_000;

/** Every write is added to one step of each tier, so nothing has to be rolled up later. */
const TIERS = [
  { stepMs: 2000, keptMs: 15 * MINUTE },
  { stepMs: MINUTE, keptMs: 6 * 60 * MINUTE },
  { stepMs: 15 * MINUTE, keptMs: 7 * 24 * 60 * MINUTE },
] as const;

export interface HistoryPoint extends Flow {
  readonly at: number;
  readonly lagMs: number | null;
}

/** The finest step that is kept for as long as `rangeMs`. */
export function historyStep(rangeMs: number): number {
  return (TIERS.find((tier) => tier.keptMs >= rangeMs) ?? TIERS[2]).stepMs;
}

/** Adds the records that a slot handled in the last `elapsedMs`. */
export async function addHistory(
  sql: Sql,
  slot: SlotAddress,
  added: Flow,
  elapsedMs: number,
  { watermark, idle }: Progress,
): Promise<void> {
  await sql.query(
    `INSERT INTO tidemark.job_history AS step (job_id, step_ms, at, subtask, elapsed_ms, read, written, late, rejected, lag_ms, idle)
     SELECT $1, step_ms, floor(${NOW_MS} / step_ms) * step_ms, $2, least($3::float8, step_ms), $4, $5, $6, $7, ${NOW_MS} - $8, $9
     FROM unnest($10::int[]) step_ms WHERE ${WITHOUT_FLUSH}
     ON CONFLICT (job_id, step_ms, at, subtask) DO UPDATE SET
       elapsed_ms = step.elapsed_ms + excluded.elapsed_ms, read = step.read + excluded.read,
       written = step.written + excluded.written, late = step.late + excluded.late,
       rejected = step.rejected + excluded.rejected, lag_ms = greatest(step.lag_ms, excluded.lag_ms), idle = excluded.idle`,
    [
      ...[slot.jobId, slot.subtask, elapsedMs, added.in, added.out, added.late, added.rejected],
      ...[typeof watermark === 'number' ? watermark : null, idle, TIERS.map((tier) => tier.stepMs)],
    ],
  );
}

/** Records a second for each job. The steps that a quiet job skipped between two heartbeats are filled in. */
export async function readHistory(
  sql: Sql,
  jobIds: readonly string[],
  { from, to, stepMs }: { from: number; to: number; stepMs: number },
): Promise<Map<string, HistoryPoint[]>> {
  // A job can end within a millisecond of its last report, which would make a rate of millions.
  const rate = (column: string): string => `round(sum(${column} * 100000 / greatest(elapsed_ms, 500))) / 100`;
  const rows = await sql.query<HistoryPoint & { jobId: string }>(
    `SELECT job_id AS "jobId", at, ${rate('read')} AS "in", ${rate('written')} AS "out", ${rate('late')} AS late,
       ${rate('rejected')} AS rejected, coalesce(max(lag_ms) FILTER (WHERE NOT idle), min(lag_ms)) AS "lagMs"
     FROM tidemark.job_history WHERE job_id = ANY($1) AND step_ms = $2 AND at > $3 AND at <= $4
     GROUP BY job_id, at ORDER BY at`,
    [jobIds, stepMs, from - stepMs, to],
  );
  const history = new Map(jobIds.map((id): [string, HistoryPoint[]] => [id, []]));
  for (const { jobId, ...point } of rows) {
    const points = history.get(jobId)!;
    fillQuietSteps(points, point.at, stepMs);
    points.push(point);
  }
  return history;
}

function fillQuietSteps(points: HistoryPoint[], until: number, stepMs: number): void {
  const last = points.at(-1);
  if (!last || until - last.at > HEARTBEAT_MS + 2 * TIERS[0].stepMs) return;
  for (let at = last.at + stepMs; at < until; at += stepMs)
    points.push({ ...NO_FLOW, at, lagMs: last.lagMs === null ? null : last.lagMs + at - last.at });
}

/** Only a running job prunes, so the history of one that has ended stays as it was. */
export async function pruneHistory(sql: Sql, jobId: string): Promise<void> {
  await sql.query(
    `DELETE FROM tidemark.job_history USING unnest($2::int[], $3::float8[]) tier (step, kept)
     WHERE job_id = $1 AND step_ms = tier.step AND at < ${NOW_MS} - tier.kept - tier.step`,
    [jobId, TIERS.map((tier) => tier.stepMs), TIERS.map((tier) => tier.keptMs)],
  );
}
