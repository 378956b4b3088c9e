import type { Job } from '#rest/jobs.js';
import { CommandError, EXIT } from '../terminal/exit.js';
import { withProgress } from '../terminal/progress.js';
import { failureView, jobLine } from '../views/jobs.js';
import type { Session } from './session.js';

/** Long enough for a task manager that is starting, or for slots that another job is giving up. */
const SLOTS_WAIT_MS = 5000;

/** Waits with a line of progress until `until` holds or the job has ended. */
export function watchJob(session: Session, job: Job, until: (job: Job) => boolean): Promise<Job> {
  let latest = job;
  return withProgress(
    () => jobLine(latest),
    session.patient.jobs.wait(job.id, { until: (found) => until((latest = found)) }),
  );
}

export interface Awaiting {
  readonly detach?: boolean;
  /** Whether the request can still be carried out by a job that has failed and restarts. */
  readonly outlastsRestarts?: boolean;
}

/** Waits until a request that the server has accepted is carried out or stuck, and gives the job as it then is. */
export async function awaitRequest(session: Session, accepted: Job, awaiting: Awaiting): Promise<Job> {
  if (awaiting.detach) return accepted;
  let hadSlotsAt = performance.now();
  return watchJob(session, accepted, (job) => {
    if (!job.waitingForSlots) hadSlotsAt = performance.now();
    const restarted = job.restarts > accepted.restarts && !awaiting.outlastsRestarts;
    return !job.pending || restarted || performance.now() - hadSlotsAt > SLOTS_WAIT_MS;
  });
}

/** Fails the command unless the job has come to what was asked of it. */
export function checkOutcome(job: Job, { detach }: Awaiting = {}): void {
  if (detach) return;
  if (job.state === 'FAILED')
    throw new CommandError(job.failure ? failureView(job.failure) : 'The job failed.');
  if (!job.pending) return;
  const obstacle = job.waitingForSlots
    ? 'The job has too few free slots. Start a task manager, or rescale it.'
    : job.failure && failureView(job.failure);
  throw new CommandError(
    `${obstacle ?? 'The job has restarted.'}\nThe request stands, and the server keeps trying. See "tidemark why ${job.name}".`,
    EXIT.pending,
  );
}

/** The usual end of a command that changes a job. */
export async function showOutcome(session: Session, accepted: Job, awaiting: Awaiting): Promise<void> {
  const job = await awaitRequest(session, accepted, awaiting);
  session.show(job, jobLine);
  checkOutcome(job, awaiting);
  if (!awaiting.detach && job.goal !== accepted.goal && job.state !== 'FINISHED')
    throw new CommandError(`A later request, to ${job.goal} the job, has replaced this one.`);
}
