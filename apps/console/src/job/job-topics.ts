import type { Plan } from '../api/answers.js';

type PlanNode = Plan['nodes'][number];

const ROLES = {
  source: (node: PlanNode) => node.type === 'source',
  results: (node: PlanNode) => node.type === 'sink' && node.inputs.some((input) => input.output !== 'late'),
  late: (node: PlanNode) => node.type === 'sink' && node.inputs.some((input) => input.output === 'late'),
};

/** The topics that a job reads, writes its results to, or routes late events to. */
export function topicsOf(plan: Plan, role: keyof typeof ROLES): string[] {
  const topics = plan.nodes
    .filter(ROLES[role])
    .flatMap(({ connector }) =>
      connector?.connector === 'topic' && connector.target ? [connector.target] : [],
    );
  return [...new Set(topics)];
}
