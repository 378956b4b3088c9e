import type { ConnectorDescription } from '../connector/context.js';

/** State is split into this many groups by key, which makes it the greatest parallelism. */
export const KEY_GROUPS = 1024;

export interface JobSettings {
  readonly parallelism: number;
  readonly checkpointIntervalMs: number;
  /** A checkpoint that takes longer restarts the job. */
  readonly checkpointTimeoutMs: number;
  /** How often periodic watermark generators are asked. */
  readonly watermarkIntervalMs: number;
  /** How long a step may run without returning before it is taken for an endless loop. */
  readonly stallTimeoutMs: number;
  /** How many restarts in a row, without the job getting going between them, before the job fails. `null` is no limit. */
  readonly maxRestarts: number | null;
  readonly mode: 'streaming' | 'batch';
  readonly time: 'event' | 'ingestion' | 'processing';
  readonly onError: 'dead-letter' | 'fail';
}

export type NodeType =
  | 'source'
  | 'map'
  | 'flatMap'
  | 'filter'
  | 'watermarks'
  | 'process'
  | 'reduce'
  | 'window'
  | 'intervalJoin'
  | 'sort'
  | 'async'
  | 'sink';

export interface PlanInput {
  readonly node: string;
  /** The side output that is read, such as `late`. Absent for the main one. */
  readonly output?: string;
  readonly partitioning: 'forward' | 'hash' | 'rebalance';
}

export interface PlanNode {
  readonly id: string;
  readonly type: NodeType;
  /** For people, such as `tumbling 10s`. */
  readonly description: string;
  readonly inputs: readonly PlanInput[];
  /** The shape of what the node keeps. Its state carries over to a node with the same id and shape. */
  readonly state?: string;
  readonly connector?: ConnectorDescription;
  /** Of a source: whether it ends by itself. */
  readonly bounded?: boolean;
  /** Of a node that makes watermarks. */
  readonly watermarks?: {
    readonly delayMs?: number;
    readonly idlenessMs?: number;
    readonly advancesWhenQuiet?: boolean;
  };
  readonly window?: {
    readonly time: 'event' | 'processing' | 'none';
    readonly allowedLatenessMs: number;
    readonly operator: 'sliced' | 'session' | 'general';
    /** Absent where windows differ in length. */
    readonly sizeMs?: number;
    readonly slideMs?: number;
    readonly offsetMs?: number;
    readonly gapMs?: number;
  };
}

/** All that can be known of a job without its code. Nodes come after their inputs. */
export interface JobPlan {
  readonly name: string;
  readonly settings: JobSettings;
  readonly nodes: readonly PlanNode[];
}
