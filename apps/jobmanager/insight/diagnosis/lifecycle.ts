import type { Finding } from '#rest/insight.js';
import type { Failure, Job } from '#rest/jobs.js';
import { STALE_MS } from '../job-figures.js';
import type { Facts } from './facts.js';
import { counted, roughly, sentence } from './wording.js';

/** Failures further apart than this are no loop. */
const LOOP_SPAN_MS = 5 * 60_000;
/** A job may complete a checkpoint before it meets the same bad record again, so that alone does not end a loop. */
const CALM_MS = 5000;

const LOST_TOUCH = 'See that the task managers are up, and that they can reach Postgres and Redis.';

const REMEDIES: Record<Failure['cause'], string> = {
  error: 'Mend what the error names: bring back the service that is down, or upgrade the job with a fix.',
  stall: 'Look for an endless loop in that step. If it only needs longer, raise stallTimeout.',
  'out-of-memory':
    'Keep less state, with shorter windows or fewer keys, or spread the job over more task managers or more memory.',
  crash: "Look at the job's logs for what ended its process, such as a call of process.exit.",
  exchange: LOST_TOUCH,
  outage: LOST_TOUCH,
  'task-manager-lost': LOST_TOUCH,
  'start-timeout': "See that the job's sources and sinks can be reached from the task managers.",
  'checkpoint-timeout':
    'Look for a sink that does not answer. If the job only needs longer, raise checkpointTimeout.',
};

export function jobFailed({ job: { failure } }: Facts): Finding[] {
  return [
    {
      code: 'job-failed',
      severity: 'error',
      node: failure?.node ?? null,
      message: failure ? `The job has failed: ${sentence(failure.message)}` : 'The job has failed.',
      remedy: `${REMEDIES[failure?.cause ?? 'error']} Resuming it goes on from its last checkpoint.`,
    },
  ];
}

/** Whether a job's failures and checkpoints can matter to its diagnosis. */
export function mayBeLooping(job: Job, now: number): boolean {
  if (job.restarts === 0 || job.endedAt) return false;
  return job.failure !== undefined || now - Date.parse(job.stateChangedAt) <= CALM_MS;
}

export function restartLoop({ job, failures, figures }: Facts): Finding[] {
  const ageOf = (failure: Failure): number => figures.now - Date.parse(failure.at);
  const recent = failures.filter((failure) => ageOf(failure) < LOOP_SPAN_MS);
  const [latest, oldest] = [recent[0], recent.at(-1)];
  if (!latest || !oldest || recent.length < 2) return [];
  if (!job.failure && ageOf(latest) > CALM_MS) return [];
  return [
    {
      code: 'restart-loop',
      severity: 'error',
      node: latest.node ?? null,
      message: `The job has restarted ${recent.length} times in ${roughly(ageOf(oldest))}. The latest cause: ${sentence(latest.message)}`,
      remedy: REMEDIES[latest.cause],
    },
  ];
}

export function noFreeSlots({ job }: Facts): Finding[] {
  if (!job.waitingForSlots) return [];
  const { needed, free } = job.waitingForSlots;
  const rescale = free > 0 ? `, or rescale this one to ${free}` : '';
  return [
    {
      code: 'no-free-slots',
      severity: 'error',
      node: null,
      message: `The job needs ${counted(needed, 'slot')}, and ${free === 0 ? 'none' : `only ${free}`} ${free > 1 ? 'are' : 'is'} free.`,
      remedy: `Start a task manager (tidemark taskmanager --slots ${Math.max(1, needed - free)}), stop another job${rescale}.`,
    },
  ];
}

export function notReporting({ job, figures }: Facts): Finding[] {
  const stale = figures.slots.find((slot) => slot.ageMs >= STALE_MS);
  if (!stale) return [];
  const taskManager = job.slots.find((slot) => slot.subtask === stale.subtask)?.taskManager;
  const where = taskManager ? ` on the task manager ${taskManager}` : '';
  return [
    {
      code: 'not-reporting',
      severity: 'error',
      node: null,
      message: `Subtask ${stale.subtask}${where} has not reported for ${roughly(stale.ageMs)}, so these figures are old.`,
      remedy: `Look for a step that blocks its thread; the job restarts if one takes ${roughly(figures.plan.settings.stallTimeoutMs)}. Otherwise see that the task manager can reach Postgres.`,
    },
  ];
}
