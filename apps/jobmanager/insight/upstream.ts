import type { JobPlan, PlanNode } from '#core/graph/plan.js';

/** The nodes whose records reach `node`, not going past one for which `isEnd` holds. */
export function upstreamOf(plan: JobPlan, node: PlanNode, isEnd?: (node: PlanNode) => boolean): PlanNode[] {
  const wanted = new Set(node.inputs.map((input) => input.node));
  for (const earlier of plan.nodes.toReversed())
    if (wanted.has(earlier.id) && !isEnd?.(earlier))
      for (const input of earlier.inputs) wanted.add(input.node);
  return plan.nodes.filter(({ id }) => wanted.has(id));
}

/** The nodes that make the watermarks which reach `node`. */
export function watermarkMakers(plan: JobPlan, node: PlanNode): PlanNode[] {
  const makesWatermarks = ({ type }: PlanNode): boolean => type === 'source' || type === 'watermarks';
  return upstreamOf(plan, node, makesWatermarks).filter(makesWatermarks);
}
