import type { Column } from '../aggregates/accumulators.js';
import type {
  AsyncFunction,
  Collector,
  KeyedProcessContext,
  OnTimerContext,
  ProcessContext,
  ProcessJoinFunction,
  ProcessWindowFunction,
} from '../api/functions.js';
import type { Sink } from '../connector/sink.js';
import type { Source } from '../connector/source.js';
import type { TimeDomain } from '../state/descriptors.js';
import type { TimestampFormat } from '../time/timestamps.js';
import type { WatermarkSettings } from '../time/watermarks.js';
import type { Evictor, Trigger, WindowAssigner } from '../windows/window.js';
import type { JobPlan, JobSettings, PlanInput } from './plan.js';

/** The side output of a window or a sort, and the two of an interval join. */
export const LATE = 'late';
export const LATE_BY_INPUT = ['late-left', 'late-right'] as const;

export interface Edge {
  readonly from: GraphNode;
  readonly output: string | undefined;
  readonly partitioning: PlanInput['partitioning'];
  readonly keyOf?: (record: unknown) => unknown;
  /** Which of a two-input node's inputs it feeds. */
  readonly input: 0 | 1;
}

export interface TimeSpec {
  readonly timestamp: TimestampFormat<unknown> | undefined;
  readonly watermarks: WatermarkSettings<unknown>;
}

export interface SourceSpec extends TimeSpec {
  readonly type: 'source';
  readonly source: Source<unknown>;
  readonly maxAheadMs: number;
  /** Whether records are stamped with their time of arrival. */
  readonly ingestion: boolean;
}

export interface WindowSpec {
  readonly type: 'window';
  readonly keyed: boolean;
  readonly assigner: WindowAssigner<unknown>;
  /** Absent for global windows. */
  readonly time: TimeDomain | undefined;
  /** Absent for the one that fires at the window's end. */
  readonly trigger: Trigger<unknown> | undefined;
  readonly evictor: Evictor<unknown> | undefined;
  readonly allowedLatenessMs: number;
  readonly discardLate: boolean;
  /** Absent when the function takes the events themselves. */
  readonly columns: readonly Column[] | undefined;
  /** Whether the columns make a row, or the one column is the result. */
  readonly named: boolean;
  /** Whether partial results must be merged in order of arrival only, as `reduce` expects. */
  readonly ordered: boolean;
  readonly process: ProcessWindowFunction<unknown, unknown, unknown> | undefined;
  /** For a join: the function gets each event as a pair of its input's number and itself. */
  readonly twoInputs: boolean;
}

export interface ProcessSpec {
  readonly type: 'process';
  readonly keyed: boolean;
  /** One for each input. */
  readonly elements: readonly ((
    value: unknown,
    context: KeyedProcessContext<unknown> & ProcessContext,
    out: Collector<unknown>,
  ) => void)[];
  readonly onTimer?: (time: number, context: OnTimerContext<unknown>, out: Collector<unknown>) => void;
}

export interface IntervalJoinSpec {
  readonly type: 'intervalJoin';
  /** Both inclusive. */
  readonly lowerMs: number;
  readonly upperMs: number;
  readonly process: ProcessJoinFunction<unknown, unknown, unknown, unknown>;
}

export interface AsyncSpec {
  readonly type: 'async';
  readonly call: AsyncFunction<unknown, unknown>;
  readonly ordered: boolean;
  readonly capacity: number;
  readonly timeoutMs: number;
  readonly onTimeout: ((value: unknown) => unknown) | undefined;
}

export type NodeSpec =
  | SourceSpec
  | { readonly type: 'map'; readonly functions: readonly ((value: unknown) => unknown)[] }
  | { readonly type: 'flatMap'; readonly functions: readonly ((value: unknown) => Iterable<unknown>)[] }
  | { readonly type: 'filter'; readonly keep: (value: unknown) => unknown }
  | ({ readonly type: 'watermarks' } & TimeSpec)
  | ProcessSpec
  | { readonly type: 'reduce'; readonly reduce: (a: unknown, b: unknown) => unknown }
  | WindowSpec
  | IntervalJoinSpec
  | { readonly type: 'sort' }
  | AsyncSpec
  | { readonly type: 'sink'; readonly sink: Sink<unknown> };

export interface GraphNode {
  id: string;
  onError: JobSettings['onError'] | undefined;
  readonly spec: NodeSpec;
  readonly inputs: readonly Edge[];
}

/** A job with its code, as one slot runs it. Nodes are in the plan's order. */
export interface JobGraph {
  readonly plan: JobPlan;
  readonly nodes: readonly GraphNode[];
}
