import { canMerge } from '../aggregates/aggregate.js';
import { JobError } from '../errors.js';
import { MAX_SLICED_WINDOWS_PER_EVENT, MAX_WINDOWS_PER_EVENT } from '../windows/window.js';
import { GraphError } from './graph-error.js';
import type { GraphNode, JobGraph, WindowSpec } from './graph.js';
import type { PlanNode } from './plan.js';

export const MAX_NODES = 1000;
const NAME = /^[^.\p{Cc}\p{Cs}]{1,100}$/u;

export function checkName(name: unknown, what: string): void {
  if (typeof name === 'string' && NAME.test(name)) return;
  throw new JobError(
    `${what} is ${JSON.stringify(name)}. Use 1 to 100 characters, with no dot and no control character.`,
  );
}

/** Refuses a graph that could not run, or would run and never give a result. */
export function validateGraph({ nodes, plan }: JobGraph): void {
  if (nodes.length === 0) throw new JobError('The job has no source. Start a stream with env.from(...).');
  if (nodes.length > MAX_NODES)
    throw new JobError(
      `The job has ${nodes.length} steps, and the limit is ${MAX_NODES}. Split it into jobs that a topic connects.`,
    );
  const batch = plan.settings.mode === 'batch';
  const ids = new Set<string>();
  /** For each node, the first upstream of it that leaves records without a timestamp, or the stream without watermarks. */
  const lacks = new Map<GraphNode, { timestamps?: GraphNode; watermarks?: GraphNode }>();
  nodes.forEach((node, index) => {
    const { id, spec } = node;
    if (ids.has(id)) throw new GraphError(id, `Two steps have the id "${id}". Give each its own.`);
    ids.add(id);
    const upstream = node.inputs.map(({ from }) => lacks.get(from)!);
    const lacking = {
      timestamps: upstream.find((up) => up.timestamps)?.timestamps,
      watermarks: upstream.find((up) => up.watermarks)?.watermarks,
    };
    lacks.set(node, lacking);

    if (spec.type === 'source') {
      const { emitsTimestamps, emitsWatermarks, bounded } = spec.source;
      if (!spec.timestamp && !spec.ingestion && !emitsTimestamps && !emitsWatermarks)
        lacking.timestamps = node;
      if (!spec.watermarks.createGenerator && !emitsWatermarks) lacking.watermarks = node;
      if (batch && !bounded)
        throw new GraphError(
          id,
          `The source "${id}" never ends, so the job cannot run in batch mode. Use streaming mode.`,
        );
    } else if (spec.type === 'watermarks') {
      if (spec.timestamp) lacking.timestamps = undefined;
      lacking.watermarks = spec.watermarks.createGenerator ? undefined : node;
    } else if (spec.type === 'window') {
      validateWindow(id, spec, plan.nodes[index]!);
    }

    const needsTime =
      spec.type === 'sort' ||
      spec.type === 'intervalJoin' ||
      (spec.type === 'window' && spec.time === 'event');
    if (needsTime && lacking.watermarks && !batch) {
      throw new GraphError(
        id,
        `"${id}" works in event time, but "${lacking.watermarks.id}" makes no watermarks, so it would wait for ever. ` +
          'Give that a timestamp and watermarks, or use ingestion time, processing time or batch mode.',
      );
    }
    if (needsTime && lacking.timestamps) {
      throw new GraphError(
        id,
        `"${id}" works in event time, but the records of "${lacking.timestamps.id}" have no timestamp. Give that source a timestamp.`,
      );
    }
    if (spec.type === 'window' && spec.time === 'processing') lacking.timestamps = undefined;
  });
}

function validateWindow(id: string, spec: WindowSpec, planned: PlanNode): void {
  const { assigner, trigger, columns } = spec;
  const refuse = (problem: string): never => {
    throw new GraphError(id, `The window "${id}" ${problem}`);
  };
  if (assigner.shape?.kind === 'global' && !trigger)
    refuse('is global and has no trigger, so it would never fire. Give it one with trigger().');
  if (spec.time !== 'event' && spec.allowedLatenessMs > 0)
    refuse('is not in event time, so nothing is late for it. Remove the allowed lateness.');
  if (assigner.merging && trigger && !trigger.onMerge)
    refuse('merges sessions, which its trigger cannot. Use a trigger that has onMerge.');
  if (assigner.merging && !spec.evictor && columns?.some(({ aggregate }) => !canMerge(aggregate))) {
    refuse('merges sessions, which its aggregate cannot. Give the aggregate a merge function.');
  }
  if (assigner.shape?.kind !== 'aligned') return;
  const overlap = Math.ceil(assigner.shape.sizeMs / assigner.shape.slideMs);
  const limit = planned.window?.operator === 'sliced' ? MAX_SLICED_WINDOWS_PER_EVENT : MAX_WINDOWS_PER_EVENT;
  if (overlap > limit)
    refuse(`puts each event into ${overlap} windows, and the limit is ${limit}. Use a longer slide.`);
}
