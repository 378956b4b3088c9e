import type { ConnectorContext } from '#core/connector/context.js';
import type { Partition, PartitionReader, Source, SourceBatch } from '#core/connector/source.js';
import { copyWherePossible } from '#core/encoding/copy.js';
import { JobError } from '#core/errors.js';
import type { Json } from '#core/json.js';
import { toEpochMillis, type Timestamp } from '#core/time/timestamps.js';
import { requireCount } from '#core/windows/triggers.js';

export interface SourceContext<T, Position> {
  /** Which of the source's partitions this call reads, from 0. */
  readonly partition: number;
  /** The position that was given with the last record before the checkpoint that the job starts from. */
  readonly position: Position | undefined;
  /** Aborted when the job is drained or stops. `run` should then return. */
  readonly signal: AbortSignal;
  /** Await it, so that the source goes no faster than the job. `position` says where to go on after this record. */
  collect(record: T, position?: Position): Promise<void>;
  collectWithTimestamp(record: T, timestamp: Timestamp, position?: Position): Promise<void>;
  emitWatermark(timestamp: Timestamp): void;
  /** Lets time go on without this partition, until its next record or watermark. */
  markAsTemporarilyIdle(): void;
}

export interface CustomSource<T, Position> {
  /** Shown in the plan. Positions carry over in an upgrade only under the same name. */
  readonly name?: string;
  /** By default 1. `run` is called once for each, and they are spread over the subtasks. */
  readonly partitions?: number;
  /** Whether `run` returns by itself, as batch mode needs. */
  readonly bounded?: boolean;
  /** What the source says of time by itself. One that emits watermarks takes no strategy. */
  readonly emits?: 'timestamps' | 'timestamps-and-watermarks';
  /** The partition ends when it returns, and the job restarts when it throws. */
  run(context: SourceContext<T, Position>): void | Promise<void>;
}

const BATCH_RECORDS = 1024;
/** A source that does not await `collect`, such as one that is driven by callbacks, may run this far ahead. */
const MAX_BUFFERED_RECORDS = 100_000;
const READY = Promise.resolve();

export function numberedPartitions(count: number): Promise<Partition[]> {
  return Promise.resolve(Array.from({ length: count }, (_, index) => ({ id: String(index), index })));
}

export function customSource<T, Position extends Json = Json>(
  definition: CustomSource<T, Position>,
): Source<T> {
  const partitions = requireCount(definition.partitions ?? 1, 'The number of partitions');
  return {
    description: { connector: 'custom', target: definition.name },
    bounded: definition.bounded ?? false,
    emitsTimestamps: definition.emits !== undefined,
    emitsWatermarks: definition.emits === 'timestamps-and-watermarks',
    discover: () => numberedPartitions(partitions),
    open: ({ index }, position, context) =>
      new PushReader(definition, index!, position as Position | undefined, context),
  };
}

interface OpenBatch<T> {
  records: T[];
  timestamps: number[];
  watermarks: number[];
  watermark?: number;
  idle?: boolean;
  position?: Json;
}

/** Turns a function that pushes records into a reader that is asked for batches. */
export class PushReader<T, Position extends Json> implements PartitionReader<T> {
  private readonly batches: OpenBatch<T>[] = [];
  private readonly abort = new AbortController();
  private outcome: { readonly error?: unknown } | undefined;
  private buffered = 0;
  private arrived: (() => void) | undefined;
  private room: { readonly promise: Promise<void>; readonly resolve: () => void } | undefined;

  constructor(
    private readonly definition: CustomSource<T, Position>,
    partition: number,
    position: Position | undefined,
    private readonly host: ConnectorContext,
  ) {
    const context: SourceContext<T, Position> = {
      partition,
      position,
      signal: this.abort.signal,
      collect: (record, after) => this.collect(record, NaN, after),
      collectWithTimestamp: (record, timestamp, after) =>
        this.collect(record, toEpochMillis(timestamp), after),
      emitWatermark: (timestamp) =>
        this.emitWatermark(timestamp === Infinity ? timestamp : toEpochMillis(timestamp)),
      markAsTemporarilyIdle: () => {
        if (!this.outcome && !this.batches.at(-1)?.idle) this.openBatch().idle = true;
      },
    };
    READY.then(() => definition.run(context)).then(
      () => this.end({}),
      (error: unknown) => this.end({ error }),
    );
  }

  async read(): Promise<SourceBatch<T> | null> {
    while (this.batches.length === 0 && !this.outcome)
      await new Promise<void>((resolve) => (this.arrived = resolve));
    // What the source has at hand now joins the batch, instead of each record making one.
    await new Promise<void>((resolve) => this.host.clock.defer(resolve));
    const batch = this.batches.shift();
    if (!batch && 'error' in this.outcome!) throw this.outcome.error;
    this.buffered -= batch?.records.length ?? 0;
    if (this.buffered < BATCH_RECORDS) this.makeRoom();
    return batch ?? null;
  }

  hasBacklog(): boolean {
    return this.batches.length > 0;
  }

  /** What has been collected is still read. */
  drain(): void {
    this.close();
  }

  close(): void {
    this.end({});
    this.abort.abort();
    this.makeRoom();
  }

  private collect(record: T, timestamp: number, position: Position | undefined): Promise<void> {
    // A source that ignores its signal is left waiting, so that it cannot spin.
    if (this.outcome) return new Promise((resolve) => setTimeout(resolve, 1000).unref());
    if (this.buffered >= MAX_BUFFERED_RECORDS) {
      throw this.end({
        error: new Error(
          `The source is more than ${MAX_BUFFERED_RECORDS} records ahead of the job. Await collect, so that it waits.`,
        ),
      });
    }
    const batch = this.openBatch();
    batch.records.push(copyWherePossible(record));
    batch.timestamps.push(timestamp);
    batch.watermarks.push(NaN);
    if (position !== undefined) batch.position = copyWherePossible(position);
    if (++this.buffered < BATCH_RECORDS) return READY;
    if (!this.room) {
      let resolve = (): void => {};
      this.room = { promise: new Promise((settle) => (resolve = settle)), resolve };
    }
    return this.room.promise;
  }

  private emitWatermark(watermark: number): void {
    if (this.definition.emits !== 'timestamps-and-watermarks') {
      throw this.end({
        error: new JobError(
          "The source emitted a watermark without saying that it would. Give it emits: 'timestamps-and-watermarks'.",
        ),
      });
    }
    if (this.outcome) return;
    const waiting = this.batches.at(-1);
    const batch = waiting?.watermark !== undefined && !waiting.idle ? waiting : this.openBatch();
    const last = batch.records.length - 1;
    if (last < 0) batch.watermark = Math.max(batch.watermark ?? watermark, watermark);
    else if (!(batch.watermarks[last]! >= watermark)) batch.watermarks[last] = watermark;
  }

  /** A batch's own watermark and idleness come after its records, so nothing can be added behind them. */
  private openBatch(): OpenBatch<T> {
    this.arrived?.();
    const last = this.batches.at(-1);
    if (last && last.records.length < BATCH_RECORDS && last.watermark === undefined && !last.idle)
      return last;
    const batch = { records: [], timestamps: [], watermarks: [] };
    this.batches.push(batch);
    return batch;
  }

  private end(outcome: { readonly error?: unknown }): unknown {
    this.outcome ??= outcome;
    this.arrived?.();
    return outcome.error;
  }

  private makeRoom(): void {
    this.room?.resolve();
    this.room = undefined;
  }
}
