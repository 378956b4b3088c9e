import type { JobPlan, PlanNode } from '#core/graph/plan.js';
import { Problem } from '../http/problem.js';

export function requireNode(plan: JobPlan, id: string): PlanNode {
  const node = plan.nodes.find((candidate) => candidate.id === id);
  if (node) return node;
  const known = plan.nodes.map((other) => other.id).join(', ');
  throw new Problem(404, 'unknown-node', `The job has no node "${id}". Its nodes are: ${known}.`);
}
