import type { Cluster } from '#rest/cluster.js';
import type { CheckpointHistory, Failure, Job, JobList, RestartHistory, Upgrade } from '#rest/jobs.js';
import type { SavepointList } from '#rest/savepoints.js';
import { bytes, count, plural, roughly } from '../terminal/figures.js';
import { safeText } from '../terminal/safe-text.js';
import { facts, table } from '../terminal/table.js';

export function jobLine(job: Job): string {
  const detail = job.waitingForSlots
    ? `, waiting for ${plural(job.waitingForSlots.needed, 'slot')} (${job.waitingForSlots.free} free)`
    : job.state === 'RUNNING'
      ? ` at parallelism ${job.slots.length}`
      : '';
  return safeText(`Job ${job.name} (${job.id}) is ${job.state}${detail}.`);
}

export function failureView({ message, stack }: Failure): string {
  const frames = (stack ?? '').split('\n').filter((line) => /^\s+at /.test(line) && !message.includes(line));
  return [message, ...frames.slice(0, 3)].join('\n');
}

export function jobListView({ jobs }: JobList): string {
  if (jobs.length === 0) return 'There are no jobs. "tidemark submit FILE" starts one.';
  return table(
    ['name', 'state', 'parallelism', 'restarts', 'created', 'id'],
    jobs.map((job) => [job.name, job.state, job.parallelism, job.restarts, job.createdAt, job.id]),
  );
}

export function jobView(job: Job): string {
  const { waitingForSlots, lastCheckpoint, upgrade, failure } = job;
  const summary = facts({
    Name: job.name,
    Id: job.id,
    State: `${job.state} since ${job.stateChangedAt}${job.pending ? `, asked to ${job.goal}` : ''}`,
    Parallelism: `${job.parallelism}${waitingForSlots ? `, waiting for slots (${waitingForSlots.free} free)` : ''}`,
    Version: `${job.version}${upgrade && upgrade.status !== 'done' ? ` (the upgrade to ${upgrade.version} is ${upgrade.status})` : ''}`,
    Restarts: `${count(job.restarts)}${job.nextAttemptAt ? `, the next at ${job.nextAttemptAt}` : ''}`,
    Checkpoint: lastCheckpoint && `${lastCheckpoint.id} at ${lastCheckpoint.completedAt}`,
    Created: job.createdAt,
  });
  return failure ? `${summary}\n\nFailed at ${failure.at}: ${failureView(failure)}` : summary;
}

export function stateChangeView({ kept, added, lost }: Upgrade): string {
  const rows = [
    ...kept.map((node) => [node, 'kept']),
    ...added.map((node) => [node, 'new']),
    ...lost.map(({ node, reason }) => [node, `LOST: ${reason}`]),
  ];
  return rows.length === 0 ? 'Neither version keeps state.' : table(['step', 'state'], rows);
}

export function checkpointsView({ counts, checkpoints }: CheckpointHistory): string {
  const rows = checkpoints.map((one) => [
    one.id,
    one.failure ?? one.status,
    one.triggeredAt,
    roughly(one.durationMs),
    bytes(one.stateBytes),
    bytes(one.writtenBytes),
  ]);
  const totals = `${count(counts.completed)} completed, ${count(counts.failed)} failed, ${count(counts.restored)} restored.`;
  return `${table(['id', 'status', 'triggered', 'took', 'state', 'written'], rows)}\n\n${totals}`;
}

export function restartsView({ restarts }: RestartHistory): string {
  if (restarts.length === 0) return 'The job has had no failure.';
  return restarts
    .map((one) => `${one.at}  attempt ${one.attempt}, ${one.cause}: ${failureView(one)}`)
    .join('\n');
}

export function savepointListView({ savepoints }: SavepointList): string {
  if (savepoints.length === 0) return 'There are no savepoints. "tidemark savepoint JOB" takes one.';
  return table(
    ['id', 'job', 'status', 'size', 'taken', 'label'],
    savepoints.map(({ id, jobName, status, stateBytes, createdAt, label }) => [
      id,
      jobName,
      status,
      stateBytes === undefined ? undefined : bytes(stateBytes),
      createdAt,
      label,
    ]),
  );
}

export function clusterView({ leader, slots, freeSlots, taskManagers }: Cluster): string {
  const summary = facts({
    Leader: leader ? `${leader.host}, process ${leader.pid}, since ${leader.since}` : 'none',
    Slots: `${freeSlots} of ${slots} free`,
  });
  const rows = taskManagers.map((one) => [
    one.host,
    String(one.pid),
    one.state,
    one.slots,
    one.freeSlots,
    one.jobs.map(({ name }) => name).join(', ') || undefined,
  ]);
  return `${summary}\n\n${table(['task manager', 'process', 'state', 'slots', 'free', 'jobs'], rows)}`;
}
