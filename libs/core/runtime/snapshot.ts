import type { Json } from '../json.js';

/** The version of snapshots and of the bytes in their blobs. */
export const SNAPSHOT_FORMAT = 1;

/** An immutable piece of a snapshot. Later snapshots go on naming it for as long as they need it. */
export interface BlobRef {
  /** Unique within the job. */
  readonly id: string;
  readonly bytes: number;
  /** CRC-32. */
  readonly checksum: number;
}

export interface PartitionSnapshot {
  readonly id: string;
  readonly position?: Json;
  /** `null` before the first watermark. */
  readonly watermark: number | null;
  readonly finished: boolean;
  /** Carried along although the source does not list it now. */
  readonly dormant?: boolean;
}

export interface NodeSnapshot {
  readonly node: string;
  /** `PlanNode.state` when the snapshot was taken. */
  readonly shape?: string;
  /** Keyed state and timers: a full copy and the changes since, oldest first. */
  readonly blobs?: readonly BlobRef[];
  readonly partitions?: readonly PartitionSnapshot[];
  /** Watermarks, counters and output that awaits commit. Only the engine reads it. */
  readonly parts: { readonly [part: string]: Json };
}

/** One slot's part of a checkpoint. It is JSON. A checkpoint is one of these from each subtask. */
export interface SlotSnapshot {
  readonly format: number;
  readonly checkpoint: number;
  readonly subtask: number;
  readonly parallelism: number;
  /** Whether all the slot's input had ended and been processed before the barrier. */
  readonly finished: boolean;
  /** The bytes of blobs that were written for this checkpoint. */
  readonly writtenBytes: number;
  readonly nodes: readonly NodeSnapshot[];
}

export function blobsOf(snapshot: SlotSnapshot): BlobRef[] {
  return snapshot.nodes.flatMap((node) => node.blobs ?? []);
}
