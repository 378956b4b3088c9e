import { ByteReader } from '../encoding/byte-reader.js';
import { ByteWriter } from '../encoding/byte-writer.js';
import type { Transport } from '../runtime/ports.js';
import type { Credit } from './frames.js';

/** A message starts with its number (4 bytes), its kind (2), and the edge or alignment group that it is for (2). */
export const HEADER_BYTES = 8;
const FRAME = 0;
const CREDIT = 1;
const ALIGNMENT = 2;

/**
 * A slot's messages to and from the others, numbered so that a repeat is dropped and a gap is noticed. Those to
 * the slot itself skip the transport.
 */
export class Links {
  private readonly sent: Int32Array;
  private readonly received: Int32Array;
  private readonly handlers = new Map<number, (from: number, body: Uint8Array) => void>();
  private readonly scratch = new ByteWriter();

  constructor(
    readonly subtask: number,
    readonly parallelism: number,
    private readonly transport: Transport,
  ) {
    this.sent = new Int32Array(parallelism);
    this.received = new Int32Array(parallelism);
  }

  /** The frame starts with `HEADER_BYTES` of room. */
  sendFrame(to: number, edge: number, frame: Uint8Array<ArrayBuffer>): void {
    this.send(to, FRAME, edge, frame);
  }

  onFrame(edge: number, handle: (from: number, frame: Uint8Array) => void): void {
    this.handlers.set(address(FRAME, edge), handle);
  }

  sendCredit(to: number, edge: number, { consumed, window, floor }: Credit): void {
    for (const number of [consumed, window, floor]) this.scratch.float(number);
    this.send(to, CREDIT, edge, this.scratch.take(HEADER_BYTES));
  }

  onCredit(edge: number, handle: (from: number, credit: Credit) => void): void {
    this.handlers.set(address(CREDIT, edge), (from, body) => {
      const input = new ByteReader(body);
      handle(from, { consumed: input.float(), window: input.float(), floor: input.float() });
    });
  }

  /** Tells every slot this one's least watermark in an alignment group. */
  sendAlignment(group: number, watermark: number): void {
    for (let to = 0; to < this.parallelism; to++) {
      this.scratch.float(watermark);
      this.send(to, ALIGNMENT, group, this.scratch.take(HEADER_BYTES));
    }
  }

  onAlignment(group: number, handle: (from: number, watermark: number) => void): void {
    this.handlers.set(address(ALIGNMENT, group), (from, body) => handle(from, new ByteReader(body).float()));
  }

  receive(from: number, message: Uint8Array): void {
    const header = new DataView(message.buffer, message.byteOffset, HEADER_BYTES);
    // The numbers wrap around, and so does their difference.
    const ahead = (header.getInt32(0, true) - this.received[from]!) | 0;
    if (ahead < 0) return;
    if (ahead > 0)
      throw new Error(
        `${ahead} of the messages from subtask ${from} to subtask ${this.subtask} were lost on the way.`,
      );
    this.received[from]!++;
    const handle = this.handlers.get(header.getInt32(4, true));
    if (!handle)
      throw new Error(
        `Subtask ${from} runs another graph than subtask ${this.subtask}. A job must build the same graph every time.`,
      );
    handle(from, message.subarray(HEADER_BYTES));
  }

  private send(to: number, kind: number, index: number, message: Uint8Array<ArrayBuffer>): void {
    const header = new DataView(message.buffer);
    header.setInt32(0, this.sent[to]!++, true);
    header.setInt32(4, address(kind, index), true);
    if (to === this.subtask) this.receive(to, message);
    else this.transport.send(to, message);
  }
}

function address(kind: number, index: number): number {
  return (index << 16) | kind;
}
