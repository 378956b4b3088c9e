import type { ConnectorContext } from '../connector/context.js';
import type { Partition, PartitionReader, Source, SourceBatch } from '../connector/source.js';
import { messageOf } from '../errors.js';
import type { Json } from '../json.js';
import type { WatermarkTrack } from '../time/watermark-track.js';
import type { ValveInput } from '../time/valve.js';
import type { PartitionSnapshot } from './snapshot.js';
import { toWatermarkValue, type PartitionStatus } from './status.js';

export interface PartitionEvents {
  /** `batch` is waiting to be taken. */
  ready(partition: SourcePartition): void;
  failed(error: unknown): void;
}

/** One partition in one subtask. It always reads one batch ahead. */
export class SourcePartition {
  state: 'unopened' | 'open' | 'finished' = 'unopened';
  /** After the last batch that was processed. */
  position: Json | undefined = undefined;
  records = 0;
  lastRecordAt: number;
  private reader: PartitionReader<unknown> | undefined = undefined;
  /** `null` is the end. */
  private batch: SourceBatch<unknown> | null | undefined = undefined;
  private drainTo: { readonly end: Json | undefined } | undefined = undefined;
  private stopped = false;

  constructor(
    readonly partition: Partition,
    readonly track: WatermarkTrack,
    readonly time: ValveInput,
    private readonly context: ConnectorContext,
    private readonly events: PartitionEvents,
  ) {
    this.lastRecordAt = context.clock.now();
  }

  /** Whether there is, or may be, something to read now. */
  get hasBacklog(): boolean {
    return (
      this.state !== 'finished' &&
      (this.batch !== undefined || !this.reader || (this.reader.hasBacklog?.() ?? false))
    );
  }

  async open(source: Source<unknown>): Promise<void> {
    this.state = 'open';
    this.reader = await source.open(this.partition, this.position, this.context);
    if (this.stopped) return this.close();
    if (this.drainTo) this.drain(this.drainTo.end);
    this.read();
  }

  /** Takes the batch that is ready, and starts on the next. */
  take(): SourceBatch<unknown> | null {
    const batch = this.batch as SourceBatch<unknown> | null;
    this.batch = undefined;
    if (batch && this.stopped) this.arrived(null);
    else if (batch) this.read();
    return batch;
  }

  drain(end: Json | undefined): void {
    this.drainTo = { end };
    if (!this.reader || this.state === 'finished') return;
    if (this.reader.drain) return this.reader.drain(end);
    this.stopped = true;
    if (this.batch === undefined) this.arrived(null);
  }

  async committed(position: Json): Promise<void> {
    try {
      await this.reader?.committed?.(position);
    } catch (error) {
      this.context.log(
        'warn',
        `The position of partition ${this.partition.id} could not be reported to its source: ${messageOf(error)}`,
      );
    }
  }

  /** Whether the reader still wants to hear of a checkpoint after its end. */
  get reportsCommits(): boolean {
    return this.reader?.committed !== undefined;
  }

  async close(): Promise<void> {
    this.stopped = true;
    const { reader } = this;
    this.reader = undefined;
    await reader?.close();
  }

  snapshot(): PartitionSnapshot {
    const { watermark } = this.track;
    return {
      id: this.partition.id,
      position: this.position,
      watermark: watermark === -Infinity ? null : Math.min(watermark, Number.MAX_VALUE),
      finished: this.state === 'finished',
    };
  }

  status(paused: boolean): PartitionStatus {
    const finished = this.state === 'finished';
    return {
      id: this.partition.id,
      watermark: toWatermarkValue(finished ? Infinity : this.track.watermark),
      state: finished ? 'finished' : this.track.idle ? 'idle' : paused ? 'paused' : 'active',
      records: this.records,
      lastRecordAt: this.lastRecordAt,
      backlog: this.hasBacklog,
      position: this.position,
    };
  }

  private read(): void {
    if (this.stopped) return;
    this.reader!.read().then(
      (batch) => this.stopped || this.arrived(batch),
      (error: unknown) => this.stopped || this.events.failed(error),
    );
  }

  private arrived(batch: SourceBatch<unknown> | null): void {
    this.batch = batch;
    this.events.ready(this);
  }
}
