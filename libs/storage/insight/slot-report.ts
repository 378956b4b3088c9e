import type { JobPlan } from '#core/graph/plan.js';
import type { NodeStatus, PartitionStatus, WatermarkValue } from '#core/runtime/status.js';
import { fromWatermarkValue, toWatermarkValue } from '#core/runtime/status.js';

/** Records, or records a second. */
export interface Flow {
  readonly in: number;
  readonly out: number;
  readonly late: number;
  readonly rejected: number;
}

export const NO_FLOW: Flow = { in: 0, out: 0, late: 0, rejected: 0 };

/** How long ago things happened. Unlike times, these do not depend on two machines' clocks agreeing. */
export interface Ages {
  /** Since the last record, or else since the start. */
  readonly silentMs: number;
  /** Since the watermark last moved. */
  readonly standingMs: number;
  /** For how long there has been a backlog of which nothing came. Zero without a backlog. */
  readonly stalledMs: number;
}

/** What only a series of statuses can tell of a partition or a subtask. */
export interface Pace {
  readonly ages: Ages;
  /** The longest silence that it has lately come back from. */
  readonly usualPauseMs: number;
}

export interface PartitionReport extends Omit<PartitionStatus, 'lastRecordAt'>, Pace {}

/** One subtask of one node. */
export interface NodeReport extends Omit<NodeStatus, 'partitions' | 'samples' | 'disorder'>, Pace {
  readonly partitions?: readonly PartitionReport[];
  readonly rates: Flow;
  /** Shares of the last few seconds. */
  readonly busy: number;
  readonly backpressure: number;
  /** What became of the latest input, however long ago that came. */
  readonly recent: Flow;
  /** The records taken in since the attempt began. */
  readonly inAttempt: number;
  /** Since the slot's first status. */
  readonly upMs: number;
}

export function sumFlows(flows: readonly Flow[]): Flow {
  const sum = { ...NO_FLOW };
  for (const flow of flows) {
    sum.in += flow.in;
    sum.out += flow.out;
    sum.late += flow.late;
    sum.rejected += flow.rejected;
  }
  return sum;
}

/** A whole job's flow: what its sources read and its sinks wrote, and what any node found late or rejected. */
export function jobFlow(plan: JobPlan, flowOf: (node: string) => Flow): Flow {
  return sumFlows(
    plan.nodes.map(({ id, type }) => {
      const flow = flowOf(id);
      const written = flow.in - flow.rejected;
      return { ...flow, in: type === 'source' ? flow.in : 0, out: type === 'sink' ? written : 0 };
    }),
  );
}

export interface Progress {
  readonly watermark: WatermarkValue;
  readonly idle: boolean;
}

/** The watermark of several inputs, as an operator takes it: the least that is not idle, or else the greatest. */
export function combineProgress(inputs: readonly Progress[]): Progress {
  const marks = (of: readonly Progress[]): number[] => of.map((input) => fromWatermarkValue(input.watermark));
  const unfinished = inputs.filter((input) => input.watermark !== 'max');
  const active = unfinished.filter((input) => !input.idle);
  if (active.length > 0) return { watermark: toWatermarkValue(Math.min(...marks(active))), idle: false };
  if (unfinished.length > 0)
    return { watermark: toWatermarkValue(Math.max(...marks(unfinished))), idle: true };
  return { watermark: inputs.length > 0 ? 'max' : 'min', idle: false };
}

/** How far event time has come at the job's sinks. A branch that has no event time is left out. */
export function jobProgress(
  plan: JobPlan,
  nodes: readonly (Progress & { readonly node: string })[],
): Progress {
  const sinks = new Set(plan.nodes.filter(({ type }) => type === 'sink').map(({ id }) => id));
  return combineProgress(nodes.filter(({ node, watermark }) => sinks.has(node) && watermark !== 'min'));
}
