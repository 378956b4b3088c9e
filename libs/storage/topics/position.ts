import type { ConnectorContext } from '#core/connector/context.js';
import type { Start } from '#core/connector/topics.js';
import { JobError } from '#core/errors.js';
import type { Sql } from '../database/postgres.js';
import type { Topic } from './catalog.js';
import { offsetAt, rangesOf } from './log.js';

/** What a checkpoint keeps for a partition of a topic: the offset of the next event to read. */
export type TopicPosition = { readonly topicId: string; readonly offset: number };

/** One source's reading of one partition. */
export interface Reading {
  readonly sql: Sql;
  readonly topic: Topic;
  readonly partition: number;
  readonly context: ConnectorContext;
}

export const START_AFRESH =
  'To go on without them, submit the job anew, or give its source a new id and upgrade it, allowing the loss of that state.';

/** Where a partition is read from when a checkpoint says nothing of it. */
export async function startingOffset(reading: Reading, startFrom: Start = 'earliest'): Promise<number> {
  const { sql, topic, partition, context } = reading;
  const range = (await rangesOf(sql, topic.id))[partition];
  if (!range) throw new JobError(`The topic "${topic.name}" was deleted.`);
  if (startFrom === 'earliest') return range.start;
  if (startFrom !== 'latest') return (await offsetAt(sql, topic.id, range, startFrom)) ?? range.end;
  // "Latest" is as of the submission. Were it as of now, a slow start or an early restart would skip events.
  const [hold] = await sql.query<{ first_end: number }>(
    `SELECT first_end FROM tidemark.topic_holds WHERE topic_id = $1 AND partition = $2 AND job_id = $3 AND node = $4`,
    [topic.id, partition, context.jobId, context.node],
  );
  return Math.max(hold?.first_end ?? range.end, range.start);
}

/**
 * Checks a restored position in a topic that is no longer the one with this name. If it was deleted with events that
 * the job had not read, that is an error. Otherwise, as for a savepoint from another installation, the user is told.
 */
export async function checkFormerTopic(
  { sql, topic, partition, context }: Reading,
  position: TopicPosition,
): Promise<void> {
  const [former] = await sql.query<{ end_offset: number }>(
    'SELECT end_offset FROM tidemark.topic_partitions WHERE topic_id = $1 AND partition = $2',
    [position.topicId, partition],
  );
  if (former && former.end_offset > position.offset)
    throw new JobError(
      `The topic "${topic.name}" was deleted, with ${former.end_offset - position.offset} events in partition ${partition} that this job had not read. ${START_AFRESH}`,
    );
  const why = former ? 'was deleted and created again' : 'is not the one that the savepoint was taken on';
  context.notice(`The topic "${topic.name}" ${why}, so it is read from its first event.`);
}
