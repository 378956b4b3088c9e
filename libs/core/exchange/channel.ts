import { Encoder } from '../encoding/encoder.js';
import { FIRST_WINDOW, FRAME_BYTES, FRAME_RECORDS, IDLE, WATERMARK, type Credit } from './frames.js';
import { HEADER_BYTES, type Links } from './links.js';

/**
 * The sending end of one edge to one subtask. Writing never blocks: frames beyond the credit wait here, and the
 * task takes no more input until they have gone. So the wait is bounded by what one batch can cause.
 */
export class Channel {
  readonly out = new Encoder();
  /** The receiver's `Credit.floor`, as far as it is known to hold. */
  floor = Infinity;
  private sentWatermark = -Infinity;
  private records = 0;
  private readonly hashes = new Int32Array(FRAME_RECORDS);
  private hashCount = 0;
  private readonly queue: Uint8Array<ArrayBuffer>[] = [];
  private sent = 0;
  private limit = FIRST_WINDOW;
  /** The number of the frame that last said "idle". Credit from before it tells nothing of the floor. */
  private idleFrame = 0;

  constructor(
    private readonly links: Links,
    private readonly edge: number,
    private readonly to: number,
  ) {}

  get blocked(): boolean {
    return this.queue.length > 0;
  }

  watermark(watermark: number): void {
    if (watermark <= this.sentWatermark) return;
    this.out.byte(WATERMARK);
    this.out.float((this.sentWatermark = watermark));
    if (this.out.length >= FRAME_BYTES) this.flush();
  }

  idle(): void {
    this.out.byte(IDLE);
    this.floor = Infinity;
    this.idleFrame = this.sent + this.queue.length + 1;
  }

  /** Call with each keyed entry. */
  keyed(hash: number): void {
    this.hashes[this.hashCount++] = hash;
  }

  /** Call after each record. */
  wrote(): void {
    if (++this.records >= FRAME_RECORDS || this.out.length >= FRAME_BYTES) this.flush();
  }

  flush(): void {
    if (this.out.length === 0) return;
    for (let i = 0; i < this.hashCount; i++) this.out.int32(this.hashes[i]!);
    this.out.int32(this.hashCount);
    this.records = this.hashCount = 0;
    this.queue.push(this.out.take(HEADER_BYTES));
    this.pump();
  }

  credit({ consumed, window, floor }: Credit): void {
    this.limit = consumed + window;
    if (consumed >= this.idleFrame) this.floor = floor;
    this.pump();
  }

  private pump(): void {
    for (; this.queue.length > 0 && this.sent < this.limit; this.sent++)
      this.links.sendFrame(this.to, this.edge, this.queue.shift()!);
  }
}
