import { Graph, layout } from '@dagrejs/dagre';
import type { Plan } from '../api/answers.js';

export interface Size {
  width: number;
  height: number;
}

/** The upper left corner of each node, and the size of the whole. */
export function layOut(
  nodes: Plan['nodes'],
  card: Size,
  direction: 'across' | 'down',
): Size & { corners: { x: number; y: number }[] } {
  const graph = new Graph<Partial<Size> & Record<string, unknown>, Size & { x?: number; y?: number }>();
  graph.setGraph({
    rankdir: direction === 'across' ? 'LR' : 'TB',
    nodesep: 24,
    ranksep: direction === 'across' ? 84 : 52,
  });
  // The library keeps nodes in a plain object, where an id of the user's might meet `__proto__`.
  const names = new Map(nodes.map(({ id }, index) => [id, `node${index}`]));
  for (const name of names.values()) graph.setNode(name, { ...card });
  for (const { id, inputs } of nodes)
    for (const input of inputs) graph.setEdge(names.get(input.node)!, names.get(id)!, {});
  layout(graph);
  const corners = [...names.values()].map((name) => {
    const { x = 0, y = 0 } = graph.node(name);
    return { x: x - card.width / 2, y: y - card.height / 2 };
  });
  return { corners, width: graph.graph().width ?? 0, height: graph.graph().height ?? 0 };
}
