import type { LogLevel } from '../connector/context.js';
import type { DeadLetter, Sink } from '../connector/sink.js';
import type { TopicAccess } from '../connector/topics.js';
import type { Json } from '../json.js';
import type { Clock } from '../time/clock.js';
import type { SlotSnapshot } from './snapshot.js';

/** Where a job's keyed state is kept. The engine checks what it reads against its checksums. */
export interface BlobStore {
  /** Durable when it resolves. A blob has about 4 MB, or the state of one key if that is more. */
  put(id: string, bytes: Uint8Array): Promise<void>;
  get(id: string): Promise<Uint8Array | undefined>;
}

/**
 * An ordered pipe to each other slot of the attempt, which hands what arrives to `Slot.receive`. The engine
 * bounds what is in flight by credit, drops a repeated message, and fails the attempt on a gap.
 */
export interface Transport {
  /** Never blocks. The message is the only view of its `ArrayBuffer`, which may be transferred. */
  send(toSubtask: number, message: Uint8Array<ArrayBuffer>): void;
}

/** What a slot tells whoever runs it. */
export type SlotEvent =
  /** State is restored, and sources and sinks are open. */
  | { readonly type: 'running' }
  /** There is something to checkpoint. Said once after the start and at most once after each barrier. */
  | { readonly type: 'changed' }
  /** Everything that the snapshot names is durable. */
  | { readonly type: 'snapshot'; readonly snapshot: SlotSnapshot }
  /** The slot's sinks have committed their output up to this checkpoint. */
  | { readonly type: 'committed'; readonly checkpoint: number }
  /** All input has been processed. The job ends with a checkpoint in which every snapshot is `finished`. */
  | { readonly type: 'finished' }
  /** The slot has stopped. See `isPermanent` and `NodeError`. */
  | { readonly type: 'failed'; readonly error: unknown }
  | {
      readonly type: 'log';
      readonly level: LogLevel | 'notice' | 'print';
      readonly node: string;
      readonly message: string;
    };

export interface SlotPorts {
  readonly clock: Clock;
  readonly transport: Transport;
  /** Absent where nothing will be restored: keyed state is then left out of snapshots. */
  readonly blobs?: BlobStore;
  readonly topics?: TopicAccess;
  /** Opened once for each task, under the id of its first node, as is `deadLetters`. */
  readonly lateEvents: Sink<unknown>;
  readonly deadLetters: Sink<DeadLetter>;
  /**
   * Two cells that another thread can watch. The first changes with every record and timer. The second has the
   * index in the plan of the node whose code ran last, while a turn lasts,, or -1.
   */
  readonly pulse?: Int32Array;
  report(event: SlotEvent): void;
}

export interface Restore {
  /** One from each subtask of the checkpoint. State is matched by node id and shape, and the rest is dropped. */
  readonly snapshots: readonly SlotSnapshot[];
  readonly resetWatermarks?: boolean;
  /** Leaves out the repeat of the checkpoint's commits, for a savepoint that another job took. */
  readonly skipCommits?: boolean;
}

/** One slot's place in one attempt of a job. */
export interface SlotAssignment {
  readonly jobId: string;
  readonly attempt: number;
  readonly subtask: number;
  readonly parallelism: number;
  /** Above every checkpoint that was completed before. The later ones follow without a gap. */
  readonly firstCheckpoint: number;
  readonly restore?: Restore;
}

/** Where a drain ends, by source node and partition. A log that is not named ends where it stands. */
export type DrainPositions = { readonly [node: string]: { readonly [partition: string]: Json } };

/**
 * What a slot is told. Any command may be repeated, or come before the slot is running. A checkpoint is never
 * abandoned within an attempt: each is triggered only after the one before it is complete, and one that cannot
 * complete ends the attempt.
 */
export type SlotCommand =
  /** With `pause`, sources read nothing and no timer fires after the barrier, so that the job can stop there. */
  | { readonly type: 'checkpoint'; readonly checkpoint: number; readonly pause?: boolean }
  /** Answered by `committed`, also when it is repeated. */
  | { readonly type: 'commit'; readonly checkpoint: number }
  | { readonly type: 'drain'; readonly ends: DrainPositions };
