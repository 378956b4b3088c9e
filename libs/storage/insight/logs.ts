import type { LogLevel } from '#core/connector/context.js';
import { WITHOUT_FLUSH } from '../cluster/leases.js';
import type { Sql } from '../database/postgres.js';
import { NOW_MS } from './clock.js';

/** For each job, this many printed lines are kept, and as many others, so that printing cannot bury an error. */
const KEPT_LINES = 5000;
const MAX_LINE_LENGTH = 4000;

export interface LogLine {
  readonly level: LogLevel | 'notice' | 'print';
  readonly message: string;
  readonly node?: string;
  readonly subtask?: number;
}

export interface StoredLogLine {
  readonly id: number;
  readonly at: number;
  readonly level: LogLine['level'];
  readonly attempt: number;
  readonly subtask: number | null;
  readonly node: string | null;
  readonly message: string;
}

/** Cuts a message to the length that is stored. Postgres's text cannot hold a NUL. */
export function storableMessage(message: string): string {
  const cut = message.length > MAX_LINE_LENGTH ? `${message.slice(0, MAX_LINE_LENGTH - 1)}…` : message;
  return cut.replaceAll('\0', '\uFFFD');
}

/** A notice that the job's log already has is left out, whichever slot or attempt said it. */
export async function appendLogs(
  sql: Sql,
  jobId: string,
  attempt: number,
  lines: readonly LogLine[],
): Promise<void> {
  // The lock makes a job's lines visible in the order of their ids, or a reader that follows them would skip some.
  await sql.query(
    `WITH turn AS MATERIALIZED (SELECT pg_advisory_xact_lock(hashtext('job_logs'), hashtext($7)) WHERE ${WITHOUT_FLUSH})
     INSERT INTO tidemark.job_logs (job_id, attempt, at, level, subtask, node, message)
     SELECT $1, $2, ${NOW_MS}, level, subtask, node, message
     FROM turn, unnest($3::text[], $4::int[], $5::text[], $6::text[]) line (level, subtask, node, message)
     ON CONFLICT DO NOTHING`,
    [
      jobId,
      attempt,
      lines.map((line) => line.level),
      lines.map((line) => line.subtask ?? null),
      lines.map((line) => line.node ?? null),
      lines.map((line) => storableMessage(line.message)),
      jobId,
    ],
  );
}

/** The lines that follow `after`, or else the latest. The oldest come first. */
export async function readLogs(
  sql: Sql,
  jobId: string,
  { after, kind, limit }: { after?: number; kind: 'all' | 'log' | 'print'; limit: number },
): Promise<StoredLogLine[]> {
  const rows = await sql.query<StoredLogLine>(
    `SELECT id::float8 AS id, at, level, attempt, subtask, node, message FROM tidemark.job_logs line
     WHERE job_id = $1 AND line.id > $2 AND (level = 'print') = ANY($3)
     ORDER BY line.id ${after === undefined ? 'DESC' : 'ASC'} LIMIT $4`,
    [jobId, after ?? 0, kind === 'all' ? [true, false] : [kind === 'print'], limit],
  );
  return after === undefined ? rows.reverse() : rows;
}

export async function pruneLogs(sql: Sql, jobId: string): Promise<void> {
  await sql.query(
    `DELETE FROM tidemark.job_logs WHERE job_id = $1 AND id IN (
       SELECT id FROM (
         SELECT id, row_number() OVER (PARTITION BY level = 'print' ORDER BY id DESC) AS age
         FROM tidemark.job_logs WHERE job_id = $1
       ) ranked WHERE age > ${KEPT_LINES})`,
    [jobId],
  );
}
