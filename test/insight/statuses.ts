import type { JobPlan, PlanNode } from '#core/graph/plan.js';
import type { Account, NodeStatus, PartitionStatus, SlotStatus } from '#core/runtime/status.js';
import { SlotMeter } from '#storage/insight/slot-meter.js';
import { JobFigures } from '../../apps/jobmanager/insight/job-figures.js';

/** Noon, 1 January 2026. */
export const NOON = Date.UTC(2026, 0, 1, 12);

/** A topic, tumbling windows of 10 s behind a shuffle, and a sink. */
export function windowPlan(
  source: Partial<PlanNode> = {},
  window: Partial<PlanNode['window']> = {},
): JobPlan {
  return {
    name: 'counts',
    settings: {
      ...{
        parallelism: 1,
        checkpointIntervalMs: 1000,
        checkpointTimeoutMs: 600_000,
        watermarkIntervalMs: 200,
      },
      ...{
        stallTimeoutMs: 120_000,
        maxRestarts: null,
        mode: 'streaming',
        time: 'event',
        onError: 'dead-letter',
      },
    },
    nodes: [
      {
        ...{ id: 'in', type: 'source', description: 'topic clicks', inputs: [], bounded: false },
        ...{ connector: { connector: 'topic', target: 'clicks' }, watermarks: { delayMs: 0 }, ...source },
      },
      {
        ...{
          id: 'win',
          type: 'window',
          description: 'tumbling 10s',
          inputs: [{ node: 'in', partitioning: 'hash' }],
        },
        window: { time: 'event', allowedLatenessMs: 0, operator: 'sliced', sizeMs: 10_000, ...window },
      },
      { id: 'out', type: 'sink', description: 'topic', inputs: [{ node: 'win', partitioning: 'forward' }] },
    ],
  } as JobPlan;
}

export type NodeSketch = Partial<Omit<NodeStatus, 'account'>> & { account?: Partial<Account> };

export function partition(id: string, given: Partial<PartitionStatus> = {}): PartitionStatus {
  return { id, watermark: 'min', state: 'active', records: 0, lastRecordAt: NOON, backlog: false, ...given };
}

/** The status of a slot of `windowPlan`, in which all that is not given is at its start. */
export function status(at: number, nodes: Record<string, NodeSketch> = {}, subtask = 0): SlotStatus {
  const account = { in: 0, passed: 0, counted: 0, filtered: 0, late: 0, rejected: 0, out: 0 };
  const start = { watermark: 'min', idle: false, busyMs: 0, backpressuredMs: 0 } as const;
  return {
    subtask,
    at,
    nodes: ['in', 'win', 'out'].map((node) => ({
      ...{ node, ...start, ...nodes[node] },
      account: { ...account, ...nodes[node]?.account },
    })),
  };
}

/** The figures after each slot has reported these statuses, as of the last. */
export function figuresAfter(plan: JobPlan, statuses: SlotStatus[], ageMs = 0): JobFigures {
  const subtasks = [...new Set(statuses.map(({ subtask }) => subtask))];
  const slots = subtasks.map((subtask) => {
    const meter = new SlotMeter(false);
    const measures = statuses.filter((one) => one.subtask === subtask).map((one) => meter.measure(one));
    return { attempt: 1, subtask, ageMs, nodes: measures.at(-1)!.nodes };
  });
  return new JobFigures(plan, slots, statuses.at(-1)!.at + ageMs, 1);
}
