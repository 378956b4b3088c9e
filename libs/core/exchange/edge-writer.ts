import { NodeError } from '../errors.js';
import type { Ledger } from '../operators/ledger.js';
import type { Input } from '../operators/outlet.js';
import { Channel } from './channel.js';
import { ACTIVE, BARRIER, END, RECORD } from './frames.js';
import type { Links } from './links.js';

/** With more channels than this, a watermark waits for the channel's next record or flush. */
const EAGER_WATERMARK_CHANNELS = 16;

/** Sends a stream to the task behind an edge: to this subtask's, or to each subtask's in turn. */
export class EdgeWriter implements Input {
  readonly readsOnly = true;
  protected readonly channels: Channel[];
  protected currentWatermark = -Infinity;
  private isIdle = false;
  private next: number;

  /** The ledger is the receiving node's. */
  constructor(
    protected readonly ledger: Ledger,
    links: Links,
    edge: number,
    receivers: readonly number[],
  ) {
    this.channels = receivers.map((to) => new Channel(links, edge, to));
    this.next = links.subtask % receivers.length;
    links.onCredit(edge, (from, credit) => {
      const channel = this.channels[receivers.length === 1 ? 0 : from]!;
      const wasBlocked = channel.blocked;
      channel.credit(credit);
      this.credited();
      if (wasBlocked) ledger.task.slot.wake();
    });
  }

  get blocked(): boolean {
    return this.channels.some((channel) => channel.blocked);
  }

  record(value: unknown, timestamp: number): void {
    const channel = this.channels[this.next]!;
    this.next = (this.next + 1) % this.channels.length;
    channel.watermark(this.currentWatermark);
    channel.out.byte(RECORD);
    this.writeRecord(channel, value, timestamp);
  }

  watermark(watermark: number): void {
    this.currentWatermark = watermark;
    if (this.channels.length <= EAGER_WATERMARK_CHANNELS)
      for (const channel of this.channels) channel.watermark(watermark);
  }

  idle(idle: boolean): void {
    this.isIdle = idle;
    if (idle) this.release();
    for (const channel of this.channels) {
      channel.watermark(this.currentWatermark);
      if (idle) channel.idle();
      else channel.out.byte(ACTIVE);
    }
    this.credited();
  }

  end(): void {
    this.release();
    for (const channel of this.channels) {
      channel.watermark(this.currentWatermark);
      channel.out.byte(END);
    }
  }

  /** Sends each receiver a first frame, by which it knows whether to wait for this subtask. */
  greet(): void {
    if (!this.isIdle) for (const channel of this.channels) channel.out.byte(ACTIVE);
    this.flush(false);
  }

  barrier(checkpoint: number): void {
    this.release();
    for (const channel of this.channels) {
      channel.watermark(this.currentWatermark);
      channel.out.byte(BARRIER);
      channel.out.float(checkpoint);
      channel.flush();
    }
  }

  /** With `all`, also what is being held for combining. */
  flush(all: boolean): void {
    if (all) this.release();
    for (const channel of this.channels) {
      channel.watermark(this.currentWatermark);
      channel.flush();
    }
  }

  /** Writes whatever is being held back to the channels. */
  protected release(): void {}

  /** Called when a channel's floor may have changed. */
  protected credited(): void {}

  protected writeRecord(channel: Channel, value: unknown, timestamp: number): void {
    channel.out.float(timestamp);
    try {
      channel.out.value(value);
    } catch (error) {
      throw NodeError.of(this.ledger.node, error);
    }
    channel.wrote();
  }
}
