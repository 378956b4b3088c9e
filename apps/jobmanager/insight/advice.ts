import type { JobPlan, PlanNode } from '#core/graph/plan.js';
import { adviseDelay } from '#core/time/advice.js';
import type { Advice } from '#rest/insight.js';
import type { NodeDisorder } from '#storage/insight/reports.js';
import { watermarkMakers } from './upstream.js';

/** `seen` has the disorder of every subtask, and `lateIn` says how many events a node has found late. */
export function adviceOf(
  plan: JobPlan,
  seen: readonly NodeDisorder[],
  lateIn: (node: string) => number,
): Advice {
  const nodes = plan.nodes.flatMap((node) => {
    const disorders = seen.flatMap(({ node: id, disorder }) =>
      id === node.id && disorder ? [disorder] : [],
    );
    if (!disorders.some(({ events }) => events > 0)) return [];
    const { lateAt, ...advice } = adviseDelay(disorders);
    const delayMs = delayOf(plan, node);
    const rows = [...lateAt];
    if (delayMs !== null && !rows.some((row) => row.delayMs === delayMs)) {
      const tooLate = disorders.flatMap(({ needed }) => needed).filter(([neededMs]) => neededMs > delayMs);
      rows.push({ delayMs, late: tooLate.reduce((sum, [, events]) => sum + events, 0) });
      rows.sort((a, b) => a.delayMs - b.delayMs);
    }
    return [{ id: node.id, delayMs, late: lateIn(node.id), ...advice, lateAt: rows }];
  });
  return { nodes };
}

function delayOf(plan: JobPlan, node: PlanNode): number | null {
  const [delayMs = null, ...others] = new Set(
    watermarkMakers(plan, node).map((maker) => maker.watermarks?.delayMs),
  );
  return others.length === 0 ? delayMs : null;
}
