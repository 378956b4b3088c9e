import type { WindowTiming } from '../exchange/traffic.js';
import { Slicer } from '../windows/slicer.js';
import type { WatermarkSettings } from '../time/watermarks.js';
import type { Edge, GraphNode, NodeSpec, WindowSpec } from './graph.js';
import type { JobSettings } from './plan.js';

export function slicerOf({ assigner: { shape } }: WindowSpec): Slicer | undefined {
  return shape?.kind === 'aligned' ? new Slicer(shape.sizeMs, shape.slideMs, shape.offsetMs) : undefined;
}

/** What the sender on an edge can tell of lateness, if the edge leads to an event-time window. */
export function windowTiming(spec: NodeSpec, edge: Edge, { mode }: JobSettings): WindowTiming | undefined {
  if (spec.type !== 'window' || spec.time !== 'event') return undefined;
  const { assigner, allowedLatenessMs } = spec;
  const lastOf = lastOfLatestWindow(spec);
  const makers = watermarkMakers(edge.from);
  const delays = new Set(makers.map((maker) => maker?.delayMs));
  return {
    lateFrom: lastOf
      ? (timestamp) => lastOf(timestamp) + allowedLatenessMs
      : (timestamp) => timestamp + allowedLatenessMs,
    delayMs: lastOf && mode === 'streaming' && delays.size === 1 ? [...delays][0] : undefined,
    exact:
      !assigner.merging && makers.every((maker) => maker && !maker.periodic && maker.quietMs === undefined),
  };
}

/** Absent where only the user's code could say, which must not be run twice. */
function lastOfLatestWindow(spec: WindowSpec): ((timestamp: number) => number) | undefined {
  const { assigner } = spec;
  const { shape } = assigner;
  const slicer = slicerOf(spec);
  if (slicer) {
    return (timestamp) => {
      slicer.locate(timestamp);
      return Math.max(slicer.finalLast, timestamp);
    };
  }
  if (shape?.kind === 'session' && shape.gapMs !== undefined)
    return (timestamp) => timestamp + shape.gapMs! - 1;
  if (shape?.kind !== 'calendar') return undefined;
  // A time at the very edge of the calendar has no window, and is rejected by the receiver.
  return (timestamp) =>
    Math.abs(timestamp) < 8e15 ? assigner.assignWindows(undefined, timestamp)[0]!.end - 1 : timestamp;
}

/** The strategies whose watermarks leave a node, with `undefined` for those that passed a step which changes timestamps. */
function watermarkMakers(start: GraphNode): (WatermarkSettings<unknown> | undefined)[] {
  const makers: (WatermarkSettings<unknown> | undefined)[] = [];
  const upstream = new Set([start]);
  for (const { spec, inputs } of upstream) {
    if (spec.type === 'source' || spec.type === 'watermarks')
      makers.push(spec.type === 'source' && spec.ingestion ? undefined : spec.watermarks);
    else if (spec.type === 'window' || spec.type === 'sort' || spec.type === 'intervalJoin')
      makers.push(undefined);
    else for (const { from } of inputs) upstream.add(from);
  }
  return makers;
}
