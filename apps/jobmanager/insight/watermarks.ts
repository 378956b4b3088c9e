import type { PlanNode } from '#core/graph/plan.js';
import type { WatermarkValue } from '#core/runtime/status.js';
import { fromWatermarkValue } from '#core/runtime/status.js';
import type { Watermarks } from '#rest/insight.js';
import type { JobFigures, SubtaskReport } from './job-figures.js';

type NodeWatermarks = Watermarks['nodes'][number];
type Holder = NodeWatermarks['heldBy'];

export function watermarksOf(figures: JobFigures): Watermarks {
  return {
    now: figures.now,
    ...figures.withLag(figures.progress()),
    nodes: figures.plan.nodes.map((node) => nodeWatermarks(figures, node)),
  };
}

function nodeWatermarks(figures: JobFigures, node: PlanNode): NodeWatermarks {
  const reports = figures.subtasks(node.id);
  const progress = figures.progress(node.id);
  const subtasks = reports.map((report) => ({
    subtask: report.subtask,
    ...figures.withLag(report),
    idle: report.idle,
    heldBy: holderOf(figures, node, report),
  }));
  const heldBy = slowest(subtasks.filter((subtask) => subtask.heldBy))?.heldBy ?? null;
  const partitions = reports.flatMap(({ subtask, partitions = [] }) =>
    partitions.map(({ id, state, records, ages, backlog, position, watermark }) => ({
      ...{ id, subtask, ...figures.withLag({ watermark }), state, records, silentMs: ages.silentMs, backlog },
      slowest: heldBy?.subtask === subtask && heldBy.partition === id,
      position,
    })),
  );
  return {
    id: node.id,
    type: node.type,
    ...figures.withLag(progress),
    idle: progress.idle,
    heldBy,
    nextWindow: figures.nextToFire(node.id)?.nextWindow,
    subtasks,
    partitions: partitions.sort((a, b) => a.id.localeCompare(b.id, 'en', { numeric: true })),
  };
}

/** Follows the slowest active input upstream, to the partition or the step where its watermark is made. */
function holderOf(figures: JobFigures, node: PlanNode, report: SubtaskReport): Holder {
  const { subtask } = report;
  if (report.idle || report.watermark === 'max') return null;
  if (node.type === 'watermarks') return { node: node.id, subtask };
  if (node.type === 'source') {
    const partition = slowest(
      (report.partitions ?? []).filter(({ state }) => state === 'active' || state === 'paused'),
    );
    return partition ? { node: node.id, subtask, partition: partition.id } : null;
  }
  const input = report.inputs
    ? slowest(report.inputs.filter(({ state }) => state === 'active'))
    : node.inputs[0] && { node: node.inputs[0].node, subtask };
  if (!input) return null;
  const upstream = figures.node(input.node);
  const upstreamReport = figures.subtasks(input.node).find((other) => other.subtask === input.subtask);
  return upstream && upstreamReport ? holderOf(figures, upstream, upstreamReport) : null;
}

export function slowest<T extends { readonly watermark: WatermarkValue }>(
  inputs: readonly T[],
): T | undefined {
  return inputs.reduce<T | undefined>(
    (least, input) =>
      least && fromWatermarkValue(least.watermark) <= fromWatermarkValue(input.watermark) ? least : input,
    undefined,
  );
}
