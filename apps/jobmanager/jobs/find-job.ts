import { randomBytes } from 'node:crypto';
import type { EntityManager } from 'typeorm';
import { codeOf, UNIQUE_VIOLATION } from '#storage/database/failures.js';
import { JobEntity } from '#storage/jobs/job.entity.js';
import { Problem } from '../http/problem.js';

/** SQL: sorts the unfinished `job` first. */
export const HAS_ENDED = `job.state IN ('FINISHED', 'CANCELED', 'FAILED')`;

/** The id of a job or a savepoint, in the form that Flink's clients insist on. */
export function newId(): string {
  return randomBytes(16).toString('hex');
}

/** Finds a job by its id, or else the unfinished or latest one of that name. `lock` holds it for the transaction. */
export async function findJob(manager: EntityManager, ref: string, lock?: 'lock'): Promise<JobEntity> {
  const query = manager
    .createQueryBuilder(JobEntity, 'job')
    .where('job.id = :ref OR job.name = :ref', { ref })
    .orderBy('job.id = :ref', 'DESC')
    .addOrderBy(HAS_ENDED)
    .addOrderBy('job.createdAt', 'DESC')
    .limit(1);
  const job = await (lock ? query.setLock('for_no_key_update') : query).getOne();
  if (!job)
    throw new Problem(
      404,
      'job-not-found',
      `No job has the id or the name "${ref}". "tidemark list" shows them.`,
    );
  return job;
}

/** Runs a write that gives a job its name among the unfinished ones. */
export async function takingName(name: string, write: Promise<unknown>): Promise<void> {
  try {
    await write;
  } catch (error) {
    if (codeOf(error) !== UNIQUE_VIOLATION) throw error;
    throw new Problem(
      409,
      'job-name-taken',
      `A job named "${name}" has not ended yet. Upgrade it or cancel it, or choose another name.`,
    );
  }
}
