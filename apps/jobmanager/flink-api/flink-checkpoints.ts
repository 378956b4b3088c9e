import type { Checkpoint, CheckpointHistory, Failure } from '#rest/jobs.js';
import type { Savepoint } from '#rest/savepoints.js';
import { UNSET } from './flink-job.js';
import { failureCause } from './java-throwable.js';

/** Flink's default length of the history. */
const HISTORY = 10;
const PERCENTILES = { p50: 0.5, p90: 0.9, p95: 0.95, p99: 0.99, p999: 0.999 };

/** Savepoints live in Postgres, whatever folder is asked for. This is where the REST API has one. */
export function savepointLocation({ id }: Savepoint): string {
  return `/api/v1/savepoints/${id}`;
}

export function savepointOperation(savepoint: Savepoint): object {
  if (savepoint.status === 'IN_PROGRESS') return { status: { id: 'IN_PROGRESS' }, operation: null };
  const operation =
    savepoint.status === 'COMPLETED'
      ? { location: savepointLocation(savepoint) }
      : { 'failure-cause': failureCause(savepoint.failure ?? 'The savepoint failed.') };
  return { status: { id: 'COMPLETED' }, operation };
}

/** A checkpoint is listed once it has ended, so none is ever in progress. */
export function checkpointStatistics(
  { counts, checkpoints }: CheckpointHistory,
  savepoints: readonly Savepoint[],
): object {
  const completed = checkpoints.filter(({ status }) => status === 'COMPLETED');
  const savepointOf = ({ id, status }: Checkpoint): Savepoint | undefined =>
    savepoints.find((savepoint) => status === 'COMPLETED' && savepoint.checkpoint === id);
  const entry = (checkpoint: Checkpoint | undefined): object | null =>
    checkpoint ? checkpointEntry(checkpoint, savepointOf(checkpoint)) : null;
  return {
    counts: { ...counts, total: counts.completed + counts.failed, in_progress: 0 },
    summary: {
      checkpointed_size: summary(completed.map((checkpoint) => checkpoint.writtenBytes)),
      state_size: summary(completed.map((checkpoint) => checkpoint.stateBytes)),
      end_to_end_duration: summary(completed.map((checkpoint) => checkpoint.durationMs)),
    },
    latest: {
      completed: entry(completed[0]),
      savepoint: entry(completed.find(savepointOf)),
      failed: entry(checkpoints.find(({ status }) => status === 'FAILED')),
      restored: null,
    },
    history: checkpoints.slice(0, HISTORY).map(entry),
  };
}

function checkpointEntry(checkpoint: Checkpoint, savepoint: Savepoint | undefined): object {
  const { id, status, durationMs, failure } = checkpoint;
  const triggeredAt = Date.parse(checkpoint.triggeredAt);
  return {
    className: status.toLowerCase(),
    id,
    status,
    is_savepoint: savepoint !== undefined,
    checkpoint_type: savepoint ? 'SAVEPOINT' : 'CHECKPOINT',
    trigger_timestamp: triggeredAt,
    latest_ack_timestamp: status === 'COMPLETED' ? triggeredAt + durationMs : UNSET,
    checkpointed_size: checkpoint.writtenBytes,
    state_size: checkpoint.stateBytes,
    end_to_end_duration: durationMs,
    tasks: {},
    ...(savepoint && { external_path: savepointLocation(savepoint) }),
    ...(status === 'FAILED' && { failure_timestamp: triggeredAt + durationMs, failure_message: failure }),
  };
}

function summary(values: number[]): object {
  const sorted = values.sort((a, b) => a - b);
  const at = (share: number): number => sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)] ?? 0;
  const avg = Math.round(sorted.reduce((sum, value) => sum + value, 0) / Math.max(1, sorted.length));
  const percentiles = Object.entries(PERCENTILES).map(([name, share]) => [name, at(share)] as const);
  return { min: at(0), max: at(1), avg, ...Object.fromEntries(percentiles) };
}

export function exceptionHistory(failures: readonly Failure[], restarts: number): object {
  const entries = failures.map(({ cause, message, stack, at, node, taskManager }) => ({
    exceptionName: cause,
    stacktrace: stack?.includes(message) ? stack : [message, stack].join('\n').trim(),
    timestamp: Date.parse(at),
    failureLabels: {},
    taskName: node,
    taskManagerId: taskManager,
    concurrentExceptions: [],
  }));
  return { exceptionHistory: { entries, truncated: restarts > failures.length } };
}
