import type { Finding } from '#rest/insight.js';
import type { Facts } from './facts.js';
import { roughly, sentence } from './wording.js';

/** How long after it was due a checkpoint may take before it is called overdue. It includes `BLUR_MS`. */
const GRACE_MS = 10_000;
/** A report is written a little after its input came, by when a checkpoint may have covered that. */
const BLUR_MS = 2000;

const REMEDY =
  'Results become visible only with a checkpoint. Look for a sink that does not answer, a step under backpressure, or a Postgres that is slow or full.';

export function checkpointsFailing(facts: Facts): Finding[] {
  const message = failed(facts) ?? overdue(facts);
  return message
    ? [{ code: 'checkpoints-failing', severity: 'error', node: null, message, remedy: REMEDY }]
    : [];
}

/** One checkpoint that was cut short by a crash is no news. */
function failed({ job, checkpoints }: Facts): string | undefined {
  const completed = checkpoints.findIndex((checkpoint) => checkpoint.status === 'COMPLETED');
  const inARow = completed < 0 ? checkpoints.length : completed;
  if (inARow >= 2)
    return `The last ${inARow} checkpoints have failed: ${sentence(checkpoints[0]?.failure ?? 'no reason was given')}`;
  if (job.failure?.cause === 'checkpoint-timeout')
    return `The last checkpoint has failed: ${sentence(job.failure.message)}`;
  return undefined;
}

/** A quiet job rightly takes no checkpoints, so one is overdue only if input has waited for it. */
function overdue({ job, figures, history }: Facts): string | undefined {
  if (!figures.isCurrent) return undefined;
  const { now, plan } = figures;
  const runningSince = Date.parse(job.stateChangedAt);
  const savedAt = job.lastCheckpoint ? Date.parse(job.lastCheckpoint.completedAt) : -Infinity;
  const partitions = plan.nodes.flatMap(({ id }) =>
    figures.subtasks(id).flatMap((subtask) => subtask.partitions ?? []),
  );
  const silences = partitions.filter(({ records }) => records > 0).map(({ ages }) => ages.silentMs);
  const latestInput = now - Math.min(...silences) - BLUR_MS;
  if (latestInput <= savedAt) return undefined;
  const earlierInput = history.filter((point) => point.in > 0).map((point) => point.at - BLUR_MS);
  const unsavedSince = Math.max(
    runningSince,
    Math.min(latestInput, ...earlierInput.filter((at) => at > savedAt)),
  );
  if (now - unsavedSince < plan.settings.checkpointIntervalMs + GRACE_MS) return undefined;
  return `No checkpoint has completed for ${roughly(now - Math.max(savedAt, runningSince))}, although events have come since.`;
}
