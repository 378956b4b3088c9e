import type { Command } from '#messaging/protocol.js';
import type { Attempt } from '#storage/jobs/job-record.js';
import type { Decision, Effect, ManagedJob, Supervision } from './managed-job.js';

const REPEAT_MS = 500;

/** Sends what task managers have yet to carry out: at once if it is new, and again and again until they have. */
export function commanding(job: ManagedJob, now: number, until: number): Decision {
  const { supervision } = job;
  const { attempt } = job.actual;
  if (!supervision || !attempt) return { job, effects: [] };
  const effects = [...new Set(attempt.placement)].flatMap((taskManager) =>
    outstanding(job, attempt, supervision, taskManager).map((command): Effect => ({
      type: 'send',
      taskManager,
      command,
    })),
  );
  if (effects.length === 0) return { job, effects, until };
  const { sent, coordinator } = supervision;
  const signature = `${coordinator?.round.phase} ${coordinator?.next} ${job.requests.desired.goal}`;
  if (sent?.signature === signature && now >= sent.at && now < sent.at + REPEAT_MS)
    return { job, effects: [], until: Math.min(until, sent.at + REPEAT_MS) };
  return { job: { ...job, supervision: { ...supervision, sent: { signature, at: now } } }, effects };
}

function outstanding(
  job: ManagedJob,
  attempt: Attempt,
  supervision: Supervision,
  taskManager: string,
): Command[] {
  const id = { jobId: job.id, attempt: attempt.number };
  const { placement, firstCheckpoint } = attempt;
  const { goal, ends = {} } = job.requests.desired;
  const progress = supervision.progress.get(taskManager);
  const round = supervision.coordinator?.round;
  const drain = goal === 'drain' ? ends : undefined;
  if (!progress && !round) return [{ type: 'deploy', ...id, placement, firstCheckpoint, drain }];

  const commands: Command[] = [];
  if (drain && !progress?.finished) commands.push({ type: 'drain', ...id, ends: drain });
  if (
    round?.phase === 'snapshotting' &&
    placement.some((host, subtask) => host === taskManager && !round.snapshots.has(subtask))
  )
    commands.push({ type: 'checkpoint', ...id, checkpoint: round.checkpoint, pause: round.pause });
  if (round?.phase === 'committing' && (progress?.committed ?? 0) < round.checkpoint)
    commands.push({ type: 'commit', ...id, checkpoint: round.checkpoint });
  return commands;
}
