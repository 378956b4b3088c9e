import type { JobPlan } from './plan.js';

export interface StateComparison {
  readonly kept: string[];
  /** Nodes that start with no state. */
  readonly added: string[];
  readonly lost: { readonly node: string; readonly reason: string }[];
}

/** What becomes of a job's state when its plan changes. State follows a node's id, if its shape is the same. */
export function compareState(before: JobPlan, after: JobPlan): StateComparison {
  const comparison: StateComparison = { kept: [], added: [], lost: [] };
  for (const { id, state } of before.nodes) {
    if (state === undefined) continue;
    const next = after.nodes.find((node) => node.id === id);
    if (next?.state === state) comparison.kept.push(id);
    else if (!next)
      comparison.lost.push({
        node: id,
        reason: `It holds ${state}, and the new version has no step with this id.`,
      });
    else
      comparison.lost.push({
        node: id,
        reason: `It holds ${state}, and the new version would hold ${next.state ?? 'nothing'}.`,
      });
  }
  for (const { id, state } of after.nodes)
    if (state !== undefined && !comparison.kept.includes(id)) comparison.added.push(id);
  return comparison;
}
