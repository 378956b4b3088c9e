import { canMerge } from '../aggregates/aggregate.js';
import type { GraphNode, WindowSpec } from './graph.js';
import type { PlanNode } from './plan.js';

export type WindowOperatorKind = NonNullable<PlanNode['window']>['operator'];

/** Whether the accumulators of a window's parts can be built apart, in any order, and merged. */
export function isSplittable({ columns, ordered }: WindowSpec): boolean {
  return columns !== undefined && !ordered && columns.every(({ aggregate }) => canMerge(aggregate));
}

/**
 * The general operator can run any window. The others give the same output faster, for the commonest ones. Each
 * stores its state in its own way, so a window that a release has planned must get the same one in every later release.
 */
export function chooseWindowOperator(node: GraphNode, spec: WindowSpec): WindowOperatorKind {
  const { shape } = spec.assigner;
  const plain = spec.time === 'event' && spec.columns && !spec.trigger && !spec.evictor && !spec.process;
  // Only the general operator can set aside an event whose aggregate throws halfway.
  if (!plain || node.onError === 'dead-letter') return 'general';
  if (shape?.kind === 'aligned' && (shape.slideMs >= shape.sizeMs || isSplittable(spec))) return 'sliced';
  if (shape?.kind === 'session' && spec.allowedLatenessMs === 0) return 'session';
  return 'general';
}
