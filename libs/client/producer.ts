import { randomUUID } from 'node:crypto';
import { toJsonText } from '#core/encoding/json-text.js';
import { TidemarkError } from './error.js';

/** Stores a body of JSON lines, once however often it is called with the same key. */
export type Append = (body: string, idempotencyKey: string) => Promise<void>;

// With a caller's idempotency key these two decide which events a batch's key stands for, so they must not change.
const BATCH_EVENTS = 10_000;
const BATCH_CHARACTERS = 1 << 20;
const MAX_WAITING_BATCHES = 64;

class Batch {
  readonly lines: string[] = [];
  characters = 0;
  resolve!: () => void;
  reject!: (error: unknown) => void;
  readonly stored = new Promise<void>((resolve, reject) => Object.assign(this, { resolve, reject }));

  get isFull(): boolean {
    return this.lines.length >= BATCH_EVENTS || this.characters >= BATCH_CHARACTERS;
  }
}

/**
 * Sends events to one topic in the order given. One request is under way at a time, and what comes meanwhile forms
 * the next, so a lone event leaves at once and a flood travels in large batches.
 */
export class Producer<T = unknown> {
  private readonly waiting: Batch[] = [];
  private latest: Batch | undefined;
  private sending = false;
  private flushing = false;
  private batchesSent = 0;

  /**
   * With `repeatableKey`, batches are cut by size alone, so that the same events always get the same keys.
   */
  constructor(
    private readonly append: Append,
    private readonly repeatableKey?: string,
  ) {}

  /**
   * Resolves once the event is durable. If a request fails for good, the events that wait behind it fail with it,
   * and later ones are tried anew. Rejects at once when 64 full batches are waiting.
   */
  send(event: T): Promise<void> {
    const line = toJsonText(event);
    let batch = this.waiting.at(-1);
    if (!batch || batch.isFull) {
      if (this.waiting.length >= MAX_WAITING_BATCHES)
        return Promise.reject(
          new TidemarkError(
            'producer-full',
            `${MAX_WAITING_BATCHES} batches are waiting for the server. Await send() or flush() now and then, or use topics.send(), which slows its input.`,
          ),
        );
      this.waiting.push((batch = this.latest = new Batch()));
      // Deferred, so that the events of one turn of the event loop share a request.
      setImmediate(() => void this.sendWaiting());
    }
    batch.lines.push(line);
    batch.characters += line.length;
    return batch.stored;
  }

  /** Settles as the last event that was sent does. */
  async flush(): Promise<void> {
    this.flushing = true;
    void this.sendWaiting();
    await this.latest?.stored;
  }

  private async sendWaiting(): Promise<void> {
    if (this.sending) return;
    this.sending = true;
    while (this.waiting[0] && (this.repeatableKey === undefined || this.flushing || this.waiting[0].isFull)) {
      const batch = this.waiting.shift()!;
      const key =
        this.repeatableKey === undefined ? randomUUID() : `${this.repeatableKey}:${this.batchesSent++}`;
      try {
        await this.append(`${batch.lines.join('\n')}\n`, key);
        batch.resolve();
      } catch (error) {
        for (const failed of [batch, ...this.waiting.splice(0)]) failed.reject(error);
      }
    }
    this.sending = false;
  }
}

/** Takes events no faster than the server stores them, and stores none after a batch that failed. */
export async function sendAll<T>(
  append: Append,
  events: Iterable<T> | AsyncIterable<T>,
  repeatableKey: string | undefined,
): Promise<void> {
  let failure: { error: unknown } | undefined;
  const producer = new Producer<T>(async (body, key) => {
    if (failure) throw failure.error;
    await append(body, key).catch((error: unknown) => {
      failure = { error };
      throw error;
    });
  }, repeatableKey);

  const unsettled: Promise<void>[] = [];
  try {
    for await (const event of events) {
      if (failure) break;
      const stored = producer.send(event);
      if (stored === unsettled.at(-1)) continue;
      stored.catch(() => undefined);
      // One batch is under way, one is ready, and one is being filled.
      if (unsettled.push(stored) > 2) await unsettled.shift();
    }
  } catch (error) {
    // A batch cut short would take the key that a repeat of the call needs for the whole one.
    if (repeatableKey !== undefined) failure ??= { error };
    await producer.flush();
    throw error;
  }
  await producer.flush();
}
