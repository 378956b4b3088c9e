import type { PlanNode } from '#core/graph/plan.js';
import { adviseDelay } from '#core/time/advice.js';
import type { Advice } from '#rest/insight.js';
import type { DisorderByNode } from '#storage/insight/reports.js';
import type { JobFigures } from './job-figures.js';

/** `disorder` has one entry for each slot. */
export function adviceOf(figures: JobFigures, disorder: readonly DisorderByNode[]): Advice {
  const nodes = figures.plan.nodes.flatMap((node) => {
    const seen = disorder.flatMap((slot) => (Object.hasOwn(slot, node.id) ? [slot[node.id]!] : []));
    if (!seen.some(({ events }) => events > 0)) return [];
    const { lateAt, ...advice } = adviseDelay(seen);
    const { late } = figures.account(node.id);
    return [{ id: node.id, delayMs: delayOf(figures, node), late, ...advice, lateAt: [...lateAt] }];
  });
  return { nodes };
}

function delayOf(figures: JobFigures, node: PlanNode): number | null {
  const [delayMs = null, ...others] = new Set(
    figures.watermarkMakers(node).map((maker) => maker.watermarks?.delayMs),
  );
  return others.length === 0 ? delayMs : null;
}
