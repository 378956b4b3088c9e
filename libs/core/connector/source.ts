import type { Json } from '../json.js';
import type { ConnectorContext, ConnectorDescription } from './context.js';

/** A part of a source that is read in order and has a watermark of its own: a file, or a partition of a log. */
export interface Partition {
  readonly id: string;
  /** Spreads partitions evenly over subtasks, which must all be given the same. By default, a hash of `id`. */
  readonly index?: number;
}

/** Input that could not become a record. */
export interface Unreadable {
  readonly reason: string;
  readonly position: Json;
  readonly raw: string | Uint8Array;
}

/** What one read gave. It is processed whole between two checkpoints, so keep it to about 1,000 records. */
export interface SourceBatch<T> {
  readonly records: readonly T[];
  /** @internal Later records, shown only to the timestamp reader's `preview`. */
  readonly ahead?: readonly T[];
  /** Where reading goes on after this batch. Left out by a source that cannot go back. */
  readonly position?: Json;
  /** For each record, the time that the source itself knows for it. */
  readonly timestamps?: readonly number[];
  /** When the log took the records: one time for all, or one each. By default, the reader's clock. */
  readonly arrival?: number | readonly number[];
  /** @internal Records that a Tidemark job wrote are exempt from `maxAhead`. */
  readonly writtenByJob?: boolean;
  readonly unreadable?: readonly Unreadable[];
  /** Where a record stood and how it was written. Called only for one that is rejected. */
  readonly origin?: (index: number) => Omit<Unreadable, 'reason'>;
  /** From a source with `emitsWatermarks`: the watermark that follows each record, or `NaN`. */
  readonly watermarks?: readonly number[];
  /** From a source with `emitsWatermarks`: the watermark that follows the batch. */
  readonly watermark?: number;
  /** Whether the partition is idle after this batch. A record makes it active by itself. */
  readonly idle?: boolean;
}

export interface PartitionReader<T> {
  /**
   * Waits for the next batch, which may be empty, and gives `null` at the end. One call is open at a time, and
   * the next starts while the last batch is being processed. A rejection restarts the job, or fails it if
   * it is a `JobError`.
   */
  read(): Promise<SourceBatch<T> | null>;
  /**
   * Whether there may be more to read right now. True also while that is unknown, as before the first answer or
   * during an outage: such a partition is never taken for idle. When it turns false, an open `read` must give a
   * batch, if only an empty one.
   */
  hasBacklog?(): boolean;
  /**
   * Asks the reader to end at `end`, or else at what is now the end of its log. An open `read` must notice.
   * A reader without this method is closed at once when its job is drained.
   */
  drain?(end: Json | undefined): void;
  /** Says that everything before `position` is in a complete checkpoint. Errors are logged and no more. */
  committed?(position: Json): void | Promise<void>;
  /** Frees what the reader holds. An open `read` may then settle in any way. */
  close(): void | Promise<void>;
}

/** Creating a source must have no effect: a job's graph is also built only to be looked at. */
export interface Source<T> {
  readonly description: ConnectorDescription;
  /** Whether the input ends by itself. `maxAhead` applies only to a source that does not. */
  readonly bounded: boolean;
  /** Whether batches carry `timestamps`. */
  readonly emitsTimestamps?: boolean;
  /** Whether batches carry timestamps and watermarks. Such a source takes no watermark strategy. */
  readonly emitsWatermarks?: boolean;
  /** How often `discover` is called again for new partitions. By default, never. */
  readonly discoveryIntervalMs?: number;
  /** Lists all partitions, on every subtask. `restored` has the positions that the checkpoint holds for unfinished ones. */
  discover(context: ConnectorContext, restored: ReadonlyMap<string, Json>): Promise<readonly Partition[]>;
  /** `position` is that of the last batch before the checkpoint, and absent if there was none. */
  open(
    partition: Partition,
    position: Json | undefined,
    context: ConnectorContext,
  ): PartitionReader<T> | Promise<PartitionReader<T>>;
}
