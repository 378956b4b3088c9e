import { isBuiltIn } from '../aggregates/aggregate.js';
import type { ConnectorDescription } from '../connector/context.js';
import { formatDuration } from '../time/duration.js';
import type { WatermarkSettings } from '../time/watermarks.js';
import type { GraphNode, WindowSpec } from './graph.js';
import type { PlanNode } from './plan.js';
import { chooseWindowOperator, type WindowOperatorKind } from './window-planner.js';

type Details = Omit<PlanNode, 'id' | 'type' | 'inputs'>;

/** A node as the plan shows it. The `state` texts are stored in checkpoints, so their wording must never change. */
export function describeNode(node: GraphNode, fastOperators: boolean): PlanNode {
  const inputs = node.inputs.map(({ from, output, partitioning }) => ({
    node: from.id,
    output,
    partitioning,
  }));
  // The round trip drops what is undefined, so that a plan equals its stored copy.
  return JSON.parse(
    JSON.stringify({ id: node.id, type: node.spec.type, inputs, ...details(node, fastOperators) }),
  ) as PlanNode;
}

function details(node: GraphNode, fastOperators: boolean): Details {
  const { spec } = node;
  switch (spec.type) {
    case 'source': {
      const { description: connector, bounded } = spec.source;
      return {
        description: nameOf(connector),
        state: `positions in ${nameOf(connector)}`,
        connector,
        bounded,
        watermarks: watermarksOf(spec.watermarks),
      };
    }
    case 'sink':
      return { description: nameOf(spec.sink.description), connector: spec.sink.description };
    case 'watermarks':
      return { description: spec.watermarks.description, watermarks: watermarksOf(spec.watermarks) };
    case 'window':
      return windowDetails(spec, fastOperators ? chooseWindowOperator(node, spec) : 'general');
    case 'process':
      return spec.keyed
        ? { description: 'keyed process', state: 'keyed state and timers' }
        : { description: 'process' };
    case 'reduce':
      return { description: 'rolling reduce', state: 'reduced values' };
    case 'sort':
      return { description: 'sort by event time', state: 'events being sorted' };
    case 'intervalJoin': {
      const description = `interval join from ${formatDuration(spec.lowerMs)} to ${formatDuration(spec.upperMs)}`;
      return { description, state: `events of an ${description}` };
    }
    case 'async':
      return { description: `${spec.ordered ? 'ordered' : 'unordered'} async calls` };
    case 'map':
    case 'flatMap':
    case 'filter':
      return { description: spec.type };
  }
}

function nameOf({ connector, target }: ConnectorDescription): string {
  return target === undefined ? connector : `${connector} ${target}`;
}

function watermarksOf({
  createGenerator,
  delayMs,
  idlenessMs,
  quietMs,
}: WatermarkSettings<unknown>): PlanNode['watermarks'] {
  return (
    createGenerator && { delayMs, idlenessMs, advancesWhenQuiet: quietMs === undefined ? undefined : true }
  );
}

function windowDetails(spec: WindowSpec, operator: WindowOperatorKind): Details {
  const { assigner, time, allowedLatenessMs, columns } = spec;
  const description =
    time === 'processing' ? `${assigner.description}, in processing time` : assigner.description;
  const contents =
    !columns || spec.evictor
      ? 'events'
      : columns
          .map(({ name, aggregate }) => `${name}=${isBuiltIn(aggregate) ? aggregate.builtIn : 'custom'}`)
          .join(', ');
  const { kind: _kind, ...lengths } = assigner.shape ?? { kind: undefined };
  return {
    description,
    state: `${spec.keyed ? 'keyed' : 'unkeyed'} windows (${description}) of ${contents}, in the ${operator} operator`,
    window: { time: time ?? 'none', allowedLatenessMs, operator, ...lengths },
  };
}
