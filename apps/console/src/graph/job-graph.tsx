import { useElementSize } from '@mantine/hooks';
import { Background, Controls, type Edge, MarkerType, ReactFlow, type Viewport } from '@xyflow/react';
import '@xyflow/react/dist/style.css';
import { type ReactNode, useMemo } from 'react';
import type { JobAccount, Plan } from '../api/answers.js';
import { layOut } from './layout.js';
import { StepCard, StepFigures, type StepNode } from './step-card.js';
import './graph.css';

interface GraphProps {
  plan: Plan;
  /** Of a running job. */
  figures?: JobAccount['nodes'];
}

const NODE_TYPES = { step: StepCard };
const PARTITIONING = { forward: undefined, hash: 'by key', rebalance: 'rebalance' };
const MARGIN = 32;

export function JobGraph({ plan, figures }: GraphProps): ReactNode {
  const { ref, width } = useElementSize<HTMLDivElement>();
  const live = figures !== undefined;
  const { nodes, edges, height, viewport } = useMemo(() => drawingOf(plan, live, width), [plan, live, width]);
  return (
    <div ref={ref} className="graph" style={{ height }}>
      {width > 0 && (
        <StepFigures value={figures}>
          <ReactFlow
            // The viewport is read only at first, so a new shape gets a new view.
            key={JSON.stringify([width, height, nodes.map(({ position }) => position)])}
            nodes={nodes}
            edges={edges}
            nodeTypes={NODE_TYPES}
            defaultViewport={viewport}
            minZoom={0.2}
            nodesDraggable={false}
            nodesConnectable={false}
            nodesFocusable={false}
            edgesFocusable={false}
            elementsSelectable={false}
            // The wheel and a finger scroll the page, as they do everywhere else.
            zoomOnScroll={false}
            preventScrolling={false}
            panOnDrag={matchMedia('(pointer: fine)').matches}
          >
            <Background gap={18} />
            <Controls fitViewOptions={{ maxZoom: 1 }} showInteractive={false} orientation="horizontal" />
          </ReactFlow>
        </StepFigures>
      )}
    </div>
  );
}

function drawingOf(
  plan: Plan,
  live: boolean,
  room: number,
): { nodes: StepNode[]; edges: Edge[]; height: number; viewport: Viewport } {
  const card = { width: live ? 250 : 216, height: live ? 152 : 56 };
  const wide = layOut(plan.nodes, card, 'across');
  // A graph that would have to shrink much runs down the page instead.
  const across = wide.width * 0.8 <= room - MARGIN;
  const { corners, width, height } = across ? wide : layOut(plan.nodes, card, 'down');
  const zoom = Math.min(1, Math.max(0.2, (room - MARGIN) / width));
  return {
    // The controls stand below the drawing.
    height: height * zoom + 2.5 * MARGIN,
    viewport: { x: (room - width * zoom) / 2, y: MARGIN, zoom },
    nodes: plan.nodes.map((step, i) => ({
      id: step.id,
      type: 'step',
      position: corners[i]!,
      ...card,
      data: { step, across },
    })),
    edges: plan.nodes.flatMap((step, i) =>
      step.inputs.map((input, j) => ({
        id: `${i}-${j}`,
        source: input.node,
        target: step.id,
        label: input.output ?? PARTITIONING[input.partitioning],
        className: input.output ? 'side-output' : undefined,
        markerEnd: { type: MarkerType.ArrowClosed, color: 'var(--muted)' },
      })),
    ),
  };
}
