import type { HotKeys, JobAccount } from '#rest/insight.js';
import type { JobFigures } from './job-figures.js';

const HOT_KEYS = 10;

export function accountOf(figures: JobFigures): JobAccount {
  return {
    now: figures.now,
    rates: figures.rates(),
    nodes: figures.plan.nodes.map(({ id, type, description }) => {
      const progress = figures.progress(id);
      const keys = figures.subtasks(id).flatMap((subtask) => subtask.keys ?? []);
      return {
        id,
        type,
        description,
        account: figures.account(id),
        rates: figures.rates(id),
        busy: figures.greatest(id, 'busy'),
        backpressure: figures.greatest(id, 'backpressure'),
        ...figures.withLag(progress),
        idle: progress.idle,
        keys: keys.length > 0 ? keys.reduce((sum, count) => sum + count) : undefined,
        lastRejection: lastRejectionOf(figures, id),
      };
    }),
  };
}

/** That of the subtask which has lately rejected the most. */
export function lastRejectionOf(figures: JobFigures, node: string): string | undefined {
  return figures
    .subtasks(node)
    .filter((subtask) => subtask.lastRejection !== undefined)
    .sort((a, b) => b.recent.rejected - a.recent.rejected)[0]?.lastRejection;
}

export function hotKeysOf(figures: JobFigures, node: string): HotKeys {
  const events = new Map<string, number>();
  let total = 0;
  for (const { hotKeys = [], inAttempt } of figures.subtasks(node)) {
    total += inAttempt;
    for (const hot of hotKeys) events.set(hot.key, (events.get(hot.key) ?? 0) + hot.events);
  }
  // Senders count a key before the node has it, and they estimate.
  total = Math.max(
    1,
    total,
    [...events.values()].reduce((sum, count) => sum + count, 0),
  );
  const keys = [...events].map(([key, count]) => ({ key, events: Math.round(count), share: count / total }));
  return { keys: keys.sort((a, b) => b.events - a.events).slice(0, HOT_KEYS) };
}
