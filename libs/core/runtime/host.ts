import type { ConnectorContext } from '../connector/context.js';
import type { DeadLetter } from '../connector/sink.js';
import type { JobSettings } from '../graph/plan.js';
import type { Json } from '../json.js';
import type { Clock } from '../time/clock.js';
import type { TrackClock } from '../time/watermark-track.js';
import type { SlotAssignment, SlotPorts } from './ports.js';
import type { RestoredNode } from './restored.js';
import type { NodeSnapshot } from './snapshot.js';
import type { NodeStatus } from './status.js';

/** What a slot does for everything in it. */
export interface SlotHost {
  readonly assignment: SlotAssignment;
  readonly settings: JobSettings;
  readonly ports: SlotPorts;
  readonly clock: Clock;
  readonly pulse: Int32Array;
  /** How long single turns have kept the slot from its I/O. */
  readonly stalledMs: number;
  /** Whether the job is stopping at its last barrier. */
  readonly paused: boolean;
  /** Asks for a turn. Callbacks only note what happened and call this, so that all work is done within turns. */
  wake(): void;
  /** Says that there is something to checkpoint. */
  changed(): void;
  fail(error: unknown): void;
  connectorContext(node: string): ConnectorContext;
  /** The place of a node in the plan. */
  indexOf(node: string): number;
  /** Resolves once a checkpoint after `checkpoint` has begun. */
  checkpointAfter(checkpoint: number): Promise<void>;
}

/** What a task does for its steps. */
export interface TaskHost extends TrackClock {
  readonly slot: SlotHost;
  /** Where the record at hand came from, as far as this task knows. */
  origin(record: unknown): Omit<DeadLetter, 'reason' | 'node'>;
  deadLetter(letter: DeadLetter): void;
  lateEvent(record: unknown, timestamp: number): void;
  /** Calls `tick` within a turn, about this often, unless the task is held up. */
  every(intervalMs: number, tick: () => void): void;
}

export type PartSnapshot = Partial<Pick<NodeSnapshot, 'blobs' | 'partitions'>> & {
  readonly parts?: { readonly [part: string]: Json };
  readonly writtenBytes?: number;
};

/** Whatever in a task has state or status. Several parts can speak for one node, and the slot puts them together. */
export interface Part {
  readonly node: string;
  open?(restored: RestoredNode): void | Promise<void>;
  /** Called at the task's barrier. What is captured must be fixed before the first `await`. */
  snapshot?(checkpoint: number): PartSnapshot | Promise<PartSnapshot>;
  status?(): Partial<NodeStatus>;
  close?(): void | Promise<void>;
}
