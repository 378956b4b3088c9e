import type { PlanNode } from '#core/graph/plan.js';
import { KEY_GROUPS } from '#core/graph/plan.js';
import type { MeasuredJob } from '../insight/figures.service.js';
import type { SubtaskReport } from '../insight/job-figures.js';
import { flinkState, jobType, parallelismOf, taskCounts, taskState, timesOf, vertexId } from './flink-job.js';

/** Flink has 0 for a state that the job was never in. Of the earlier ones, only the start is known here. */
const NEVER = Object.fromEntries(
  [
    'INITIALIZING',
    'CREATED',
    'RUNNING',
    'FAILING',
    'FAILED',
    'CANCELLING',
    'CANCELED',
    'FINISHED',
    'RESTARTING',
    'SUSPENDED',
    'RECONCILING',
  ].map((state) => [state, 0]),
);

/** Java's least and greatest `long`. */
const WATERMARK_TEXT = { min: '-9223372036854775808', max: '9223372036854775807' };

export function jobDetails(measured: MeasuredJob): object {
  const { job, figures } = measured;
  const created = Date.parse(job.createdAt);
  return {
    jid: job.id,
    name: job.name,
    isStoppable: false,
    state: flinkState(job),
    'job-type': jobType(measured),
    schedulerType: 'Default',
    ...timesOf(measured),
    maxParallelism: KEY_GROUPS,
    now: figures.now,
    timestamps: {
      ...NEVER,
      INITIALIZING: created,
      CREATED: created,
      [flinkState(job)]: Date.parse(job.stateChangedAt),
    },
    vertices: figures.plan.nodes.map((node) => ({
      ...vertexHead(measured, node),
      // Each slot runs a slice of every node, so they are one group.
      slotSharingGroupId: job.id,
      status: taskState(job),
      ...timesOf(measured),
      tasks: taskCounts(job, parallelismOf(job)),
      metrics: ioMetrics(figures.subtasks(node.id)),
    })),
    'status-counts': taskCounts(job, figures.plan.nodes.length),
    plan: jobPlan(measured),
    'pending-operators': 0,
  };
}

export function jobPlan(measured: MeasuredJob): object {
  const { job, figures } = measured;
  const nodes = figures.plan.nodes.map(({ id, description, inputs }) => ({
    id: vertexId(id),
    parallelism: parallelismOf(job),
    operator: '',
    operator_strategy: '',
    // Flink's pages show this as HTML.
    description: `${id}: ${description}`.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`),
    optimizer_properties: {},
    ...(inputs.length > 0 && {
      inputs: inputs.map(({ node, partitioning }, num) => ({
        num,
        id: vertexId(node),
        ship_strategy: partitioning.toUpperCase(),
        exchange: 'pipelined_bounded',
      })),
    }),
  }));
  return { jid: job.id, name: job.name, type: jobType(measured), nodes };
}

function vertexHead({ job }: MeasuredJob, node: PlanNode): object {
  return {
    id: vertexId(node.id),
    name: node.id,
    parallelism: parallelismOf(job),
    maxParallelism: KEY_GROUPS,
  };
}

export function vertexDetails(measured: MeasuredJob, node: PlanNode): object {
  const { job, figures } = measured;
  const subtasks = figures.subtasks(node.id).map((report) => ({
    subtask: report.subtask,
    status: taskState(job),
    attempt: Math.max(0, job.attempt - 1),
    ...timesOf(measured),
    metrics: ioMetrics([report]),
    'taskmanager-id':
      job.slots.find((slot) => slot.subtask === report.subtask)?.taskManager ?? '(unassigned)',
  }));
  return { ...vertexHead(measured, node), now: figures.now, subtasks };
}

/** Bytes are not counted here, and are given as Flink gives a figure that it lacks. */
function ioMetrics(reports: readonly SubtaskReport[]): object {
  const sum = (of: (report: SubtaskReport) => number): number =>
    Math.round(reports.reduce((total, report) => total + of(report), 0));
  return {
    'read-bytes': 0,
    'read-bytes-complete': false,
    'write-bytes': 0,
    'write-bytes-complete': false,
    'read-records': sum(({ account }) => account.in),
    'read-records-complete': reports.length > 0,
    'write-records': sum(({ account }) => account.out),
    'write-records-complete': reports.length > 0,
    'accumulated-backpressured-time': sum((report) => report.backpressuredMs),
    'accumulated-idle-time': sum((report) =>
      Math.max(0, report.upMs - report.busyMs - report.backpressuredMs),
    ),
    'accumulated-busy-time': sum((report) => report.busyMs),
  };
}

export function vertexWatermarks({ figures }: MeasuredJob, node: PlanNode): object[] {
  return figures.subtasks(node.id).map(({ subtask, watermark }) => ({
    id: `${subtask}.currentInputWatermark`,
    value: typeof watermark === 'number' ? String(watermark) : WATERMARK_TEXT[watermark],
  }));
}

export function idleShare({ busy, backpressure }: SubtaskReport): number {
  return Math.max(0, Math.round((1 - busy - backpressure) * 100) / 100);
}

export function vertexBackpressure({ figures }: MeasuredJob, node: PlanNode): object {
  if (!figures.isCurrent) return { status: 'deprecated' };
  const levels = (ratio: number): object => {
    const level = ratio <= 0.1 ? 'ok' : ratio <= 0.5 ? 'low' : 'high';
    return { 'backpressure-level': level, backpressureLevel: level };
  };
  return {
    status: 'ok',
    ...levels(figures.greatest(node.id, 'backpressure')),
    'end-timestamp': figures.now - Math.min(...figures.slots.map((slot) => slot.ageMs)),
    subtasks: figures.subtasks(node.id).map((report) => ({
      subtask: report.subtask,
      ...levels(report.backpressure),
      ratio: report.backpressure,
      idleRatio: idleShare(report),
      busyRatio: report.busy,
    })),
  };
}
