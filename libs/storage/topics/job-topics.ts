import { deadLetterTopic, isReservedTopic, lateTopic } from '#core/connector/topic-names.js';
import type { JobPlan, PlanNode } from '#core/graph/plan.js';
import type { DrainPositions } from '#core/runtime/ports.js';
import type { Sql } from '../database/postgres.js';
import { DEFAULT_CONFIG, deleteTopic, ensureTopic, findTopic, type Topic } from './catalog.js';
import { rangesOf } from './log.js';
import type { TopicPosition } from './position.js';

/** A job that rejects all that it reads must not fill the disk with it. */
const RESERVED_CONFIG = { ...DEFAULT_CONFIG, retentionBytes: 2 ** 30 };

/**
 * Makes a job the user of its plan's topics, and of no others, creating those that do not exist. From then on they
 * cannot be deleted, and retention keeps what the job has yet to read: its readers move their holds on by themselves.
 * To be called in the transaction that submits, resumes or upgrades the job.
 */
export async function attachTopics(sql: Sql, jobId: string, plan: JobPlan): Promise<void> {
  const names = [
    lateTopic(plan.name),
    deadLetterTopic(plan.name),
    ...topicNodes(plan).map(({ name }) => name),
  ];
  const topics = new Map<string, Topic>();
  for (const name of [...new Set(names)].sort())
    topics.set(name, await ensureTopic(sql, name, isReservedTopic(name) ? RESERVED_CONFIG : DEFAULT_CONFIG));
  await sql.query(
    `WITH dropped AS (DELETE FROM tidemark.topic_uses WHERE job_id = $1 AND topic_id <> ALL ($3::uuid[]))
     INSERT INTO tidemark.topic_uses (job_id, job_name, topic_id) SELECT $1, $2, unnest($3::uuid[])
     ON CONFLICT (job_id, topic_id) DO UPDATE SET job_name = excluded.job_name`,
    [jobId, plan.name, [...topics.values()].map(({ id }) => id)],
  );

  const sources = topicNodes(plan).filter(({ node }) => node.type === 'source');
  await sql.query(
    `WITH sources AS (SELECT * FROM unnest($2::text[], $3::uuid[]) AS source (node, topic_id)),
     dropped AS (
       DELETE FROM tidemark.topic_holds WHERE job_id = $1 AND (node, topic_id) NOT IN (SELECT * FROM sources)
     )
     INSERT INTO tidemark.topic_holds (job_id, node, topic_id, partition, held_from, first_end)
     SELECT $1, node, topic_id, partition, start_offset, end_offset
     FROM sources JOIN tidemark.topic_partitions USING (topic_id) ON CONFLICT DO NOTHING`,
    [jobId, sources.map(({ node }) => node.id), sources.map(({ name }) => topics.get(name)!.id)],
  );
}

/** Ends a job's use of its topics, and drops the output that it never published. */
export async function detachTopics(sql: Sql, jobId: string): Promise<void> {
  await sql.query(
    `WITH staged AS (DELETE FROM tidemark.topic_batches WHERE end_offset IS NULL AND job_id = $1)
     DELETE FROM tidemark.topic_uses WHERE job_id = $1`,
    [jobId],
  );
}

/** Where each of a plan's topic sources ends now. */
export async function drainPositions(sql: Sql, plan: JobPlan): Promise<DrainPositions> {
  const ends: [string, Record<string, TopicPosition>][] = [];
  for (const { node, name } of topicNodes(plan)) {
    const topic = node.type === 'source' && (await findTopic(sql, name));
    if (!topic) continue;
    const ranges = await rangesOf(sql, topic.id);
    const positions = ranges.map(
      ({ partition, end }) => [partition, { topicId: topic.id, offset: end }] as const,
    );
    ends.push([node.id, Object.fromEntries(positions)]);
  }
  return Object.fromEntries(ends);
}

/**
 * Makes an attempt's output visible, up to and with that of a checkpoint. To be called in the transaction that
 * completes the checkpoint, and late in it: appends to those partitions wait until it ends.
 */
export async function publishStaged(
  sql: Sql,
  { jobId, attempt, checkpoint }: { jobId: string; attempt: number; checkpoint: number },
): Promise<void> {
  await sql.query('SELECT tidemark.publish_batches($1, $2, $3)', [jobId, attempt, checkpoint]);
}

/** Drops what the attempts before `attempt` staged and never published. */
export async function discardStaged(sql: Sql, jobId: string, attempt: number): Promise<void> {
  await sql.query(
    'DELETE FROM tidemark.topic_batches WHERE end_offset IS NULL AND job_id = $1 AND attempt < $2',
    [jobId, attempt],
  );
}

/** Deletes the late events and dead letters kept under a job's name, unless a job still uses them. Needs a transaction. */
export async function deleteJobTopics(sql: Sql, jobName: string): Promise<void> {
  for (const name of [deadLetterTopic(jobName), lateTopic(jobName)]) await deleteTopic(sql, name);
}

function topicNodes(plan: JobPlan): { node: PlanNode; name: string }[] {
  return plan.nodes.flatMap((node) =>
    node.connector?.connector === 'topic' && node.connector.target
      ? { node, name: node.connector.target }
      : [],
  );
}
