import { unusableInput } from '#core/runtime/accounts.js';
import { formatDuration } from '#core/time/duration.js';
import { versionToRun } from '#storage/jobs/job-record.js';
import type { Actual, Attempt } from '#storage/jobs/job-record.js';
import { advance, begin, summarize } from '../checkpoints/coordinator.js';
import type { Coordinator, Round } from '../checkpoints/coordinator.js';
import { ending, failing } from './attempt-end.js';
import type { Fault } from './attempt-end.js';
import { commanding } from './commands.js';
import { dueSavepoints, planOf, saving, settlingSavepoints, andThen } from './managed-job.js';
import type { Decision, ManagedJob, Supervision } from './managed-job.js';
import { place } from './placement.js';
import type { World } from './placement.js';

/** An attempt has this long to start, or its checkpoint time-out if that is longer. */
const START_TIMEOUT_MS = 60_000;
/** How long a cancel waits for sinks to commit a checkpoint that is complete. */
const CANCEL_GRACE_MS = 5000;

/** Decides for a job that has an attempt. */
export function supervise(
  job: ManagedJob,
  attempt: Attempt,
  supervision: Supervision,
  world: World,
): Decision {
  const { now } = world;
  const { coordinator } = supervision;
  const fault = faultOf(attempt, supervision, world);

  if (job.requests.desired.goal === 'cancel') {
    const round = coordinator?.round;
    const graceEnds =
      !fault && round?.phase === 'committing' && tally(attempt, supervision).committed < round.checkpoint
        ? round.completedAt + CANCEL_GRACE_MS
        : now;
    return now < graceEnds ? commanding(job, now, graceEnds) : ending(job, attempt, 'CANCELED');
  }
  if (fault) return failing(job, attempt, fault, now);

  if (!attempt.ending) {
    const { mustEnd, waitingForSlots } = review(job, attempt, world);
    // Slots that have not all started have nothing to checkpoint.
    if (mustEnd && !coordinator) return ending(job, attempt, job.actual.state);
    const waiting = job.actual.waitingForSlots;
    if (mustEnd || waiting?.needed !== waitingForSlots?.needed || waiting?.free !== waitingForSlots?.free)
      return saving(job, {
        actual: { ...job.actual, attempt: { ...attempt, ending: mustEnd }, waitingForSlots },
      });
  }
  return coordinator
    ? checkpointing(job, attempt, supervision, coordinator, now)
    : starting(job, attempt, supervision, now);
}

function faultOf(attempt: Attempt, { progress }: Supervision, world: World): Fault | undefined {
  const faults = [...new Set(attempt.placement)].flatMap((taskManager): Fault[] => {
    const failure = progress.get(taskManager)?.failure;
    if (failure) return [{ ...failure, taskManager }];
    const state = world.taskManagers.get(taskManager)?.state ?? 'gone';
    if (state !== 'lost' && state !== 'gone') return [];
    const message = `Task manager ${taskManager} has ended, is frozen or cannot reach Postgres.`;
    return [{ cause: 'task-manager-lost', message, taskManager }];
  });
  // The exchange may have broken only because of one of the others.
  return faults.find(({ cause }) => cause !== 'exchange') ?? faults[0];
}

/** Whether the attempt is still the one that is wanted. It goes on until there are slots for its successor. */
function review(
  { requests: { desired }, actual }: ManagedJob,
  attempt: Attempt,
  world: World,
): { mustEnd: boolean; waitingForSlots?: Actual['waitingForSlots'] } {
  const handingOver = attempt.placement.some((id) => world.taskManagers.get(id)?.state === 'leaving');
  if (desired.goal === 'suspend' || handingOver) return { mustEnd: true };
  if (attempt.placement.length === desired.parallelism && attempt.version === versionToRun(desired, actual))
    return { mustEnd: false };
  const next = place(desired.parallelism, world);
  return next.type === 'placed'
    ? { mustEnd: true }
    : { mustEnd: false, waitingForSlots: { needed: next.needed, free: next.free } };
}

function starting(job: ManagedJob, attempt: Attempt, supervision: Supervision, now: number): Decision {
  const { checkpointIntervalMs, checkpointTimeoutMs } = planOf(job, attempt.version).settings;
  if (tally(attempt, supervision).running) {
    const coordinator = begin(attempt.firstCheckpoint, now, checkpointIntervalMs);
    const { counts, checkpoint } = job.actual;
    const restored = counts.restored + (checkpoint ? 1 : 0);
    const actual: Actual = {
      ...job.actual,
      state: 'RUNNING',
      commitInDoubt: undefined,
      counts: { ...counts, restored },
    };
    return saving({ ...job, supervision: { ...supervision, coordinator } }, { actual });
  }
  const timeoutMs = Math.max(START_TIMEOUT_MS, checkpointTimeoutMs);
  if (now < supervision.since + timeoutMs) return commanding(job, now, supervision.since + timeoutMs);
  const message = `The job did not restore its state and open its sources and sinks within ${formatDuration(timeoutMs)}. If it needs longer, raise its checkpointTimeout.`;
  return failing(job, attempt, { cause: 'start-timeout', message }, now);
}

function checkpointing(
  before: ManagedJob,
  attempt: Attempt,
  supervision: Supervision,
  current: Coordinator,
  now: number,
): Decision {
  const plan = planOf(before, attempt.version);
  const { checkpointIntervalMs: intervalMs, checkpointTimeoutMs: timeoutMs } = plan.settings;
  const [coordinator, outcome] = advance(current, {
    ...tally(attempt, supervision),
    ...{ now, intervalMs, timeoutMs, parallelism: attempt.placement.length, ending: attempt.ending },
    savepoints: dueSavepoints(before),
  });
  const job = { ...before, supervision: { ...supervision, coordinator } };
  switch (outcome.type) {
    case 'wait':
      return commanding(job, now, outcome.until);
    case 'complete': {
      const { snapshots, round } = outcome;
      const actual: Actual = {
        ...job.actual,
        version: attempt.version,
        checkpoint: { id: round.checkpoint, completedAt: now },
        counts: { ...job.actual.counts, completed: job.actual.counts.completed + 1 },
        // The first comes too soon to show that the job has got past what it failed at.
        failuresInARow: round.checkpoint > attempt.firstCheckpoint ? 0 : job.actual.failuresInARow,
        failure: undefined,
      };
      return saving(job, {
        actual,
        snapshots,
        summary: summarize(round, attempt.number, now, { snapshots }),
      });
    }
    case 'committed': {
      const { final, pause, savepoints } = outcome.round;
      return andThen(settlingSavepoints(job, savepoints), (job) => {
        const message = final && unusableInput(plan, [...final]);
        if (message) return failing(job, attempt, { cause: 'error', message, permanent: true }, now);
        if (final) return ending(job, attempt, 'FINISHED');
        if (pause)
          return ending(job, attempt, job.requests.desired.goal === 'suspend' ? 'SUSPENDED' : 'RESTARTING');
        return checkpointing(job, attempt, supervision, coordinator, now);
      });
    }
    case 'timeout':
      return failing(job, attempt, timedOut(outcome.round, attempt, timeoutMs), now);
  }
}

function timedOut(round: Exclude<Round, { phase: 'idle' }>, attempt: Attempt, timeoutMs: number): Fault {
  const within = `within ${formatDuration(timeoutMs)}`;
  const remedy = 'Look for a slow step or sink, or raise the checkpointTimeout of the job.';
  if (round.phase === 'committing')
    return {
      cause: 'checkpoint-timeout',
      message: `The sinks did not commit checkpoint ${round.checkpoint} ${within}. ${remedy}`,
    };
  const missing = [...attempt.placement.keys()].filter((subtask) => !round.snapshots.has(subtask));
  const which = `subtask ${missing.slice(0, 10).join(', ')}${missing.length > 10 ? ' and more' : ''}`;
  return {
    cause: 'checkpoint-timeout',
    message: `Checkpoint ${round.checkpoint} got no snapshot from ${which} ${within}. ${remedy}`,
  };
}

function tally(
  attempt: Attempt,
  { progress }: Supervision,
): { running: boolean; changes: number; finished: boolean; committed: number } {
  const all = [...new Set(attempt.placement)].map((taskManager) => progress.get(taskManager));
  return {
    running: all.every((each) => each?.running),
    changes: all.reduce((sum, each) => sum + (each?.changes ?? 0), 0),
    finished: all.every((each) => each?.finished),
    committed: Math.min(...all.map((each) => each?.committed ?? 0)),
  };
}
