import type { Json } from '../json.js';
import type { ConnectorContext, ConnectorDescription } from './context.js';

export interface SinkContext extends ConnectorContext {
  /** The checkpoint that the attempt starts from, or 0. What was prepared for a later one is void. */
  readonly restoredCheckpoint: number;
  /** The attempt's first checkpoint. The later ones follow without a gap. */
  readonly firstCheckpoint: number;
  /**
   * Resolves once a checkpoint has begun whose barrier this writer has not yet seen. A writer that holds its output
   * until a barrier can wait for this when it is full. To wait for the barrier itself would keep it from coming.
   */
  checkpointStarted(): Promise<void>;
  /** Reports a record that failed after `write` returned. It throws, unless the step opts in to dead letters. */
  reject(record: unknown, error: unknown): void;
}

/** One subtask's end of a sink. `C` is what it needs to commit, and is kept in the checkpoint. */
export interface SinkWriter<T, C extends Json = Json> {
  /** Takes a record without waiting. It must be encoded or copied now, as the job may change it later. `timestamp` is `NaN` if it has none. */
  write(record: T, timestamp: number): void;
  /**
   * Called after each batch of writes, to start sending them. A promise pauses the input until it settles, which
   * is how a writer bounds its buffer.
   */
  flush?(): Promise<void> | undefined;
  /**
   * Called at a checkpoint's barrier. Everything written before the call belongs to that checkpoint, and has to be
   * durable when the promise resolves. Writes for the next go on meanwhile.
   */
  prepareCommit?(checkpoint: number): Promise<C | undefined>;
  /**
   * Makes prepared output visible, once its checkpoint is complete, in the order of checkpoints. It is repeated
   * after a crash, before any write and perhaps on another subtask, so it must be idempotent.
   */
  commit?(prepared: C): Promise<void>;
  /** Called once those repeats are done, and before the first write. */
  recovered?(): Promise<void>;
  /** While true, a barrier waits for the promise of `flush`, as the writer may yet `reject` a record. */
  readonly mayReject?: boolean;
  onWatermark?(watermark: number): void;
  onIdle?(idle: boolean): void;
  /** Frees what the writer holds, and commits nothing. */
  close?(): void | Promise<void>;
}

/** Creating a sink must have no effect: a job's graph is also built only to be looked at. */
export interface Sink<T> {
  readonly description: ConnectorDescription;
  open(context: SinkContext): SinkWriter<T> | Promise<SinkWriter<T>>;
}

/** A record that a job could not use, and why. */
export interface DeadLetter {
  readonly reason: string;
  readonly node: string;
  /** Before the first shuffle: where the record stood in its source. */
  readonly position?: Json;
  /** Before the first shuffle: the record as it was written. Bytes that are no UTF-8 are in base64. */
  readonly raw?: string;
  readonly rawEncoding?: 'base64';
  /** Past a shuffle: the step's input. */
  readonly value?: unknown;
}
