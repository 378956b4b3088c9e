import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { messageOf } from '#core/errors.js';
import { connectRedis } from '#host/redis.js';

export interface ExchangeOptions {
  readonly url: string;
  readonly prefix: string;
  readonly jobId: string;
  readonly attempt: number;
  readonly parallelism: number;
  /** The subtasks that run in this process. */
  readonly subtasks: readonly number[];
  receive(from: number, to: number, message: Buffer): void;
  /** Called at most once. The attempt cannot go on. */
  fail(error: Error): void;
  /** A lost connection, which is made anew and loses nothing by itself. */
  warn(error: Error): void;
}

const BEAT_MS = 500;
/** Only the streams of an attempt whose processes were all killed live to see this. */
const EXPIRY_MS = 60_000;
const READ_ENTRIES = 256;
const BLOCK_MS = 5000;
const CLOSE_MS = 1000;

/** The stream that holds what is on its way to one subtask. The hash tag keeps an attempt's streams on one shard. */
export function inboxKey(
  attempt: Pick<ExchangeOptions, 'prefix' | 'jobId' | 'attempt'>,
  subtask: number,
): string {
  return `${attempt.prefix}:exchange:{${attempt.jobId}:${attempt.attempt}}:${subtask}`;
}

/**
 * Carries messages between the slots of one attempt that run in different processes, in order and exactly once.
 *
 * An entry is deleted as soon as it is read, and the engine's credit bounds what is unread, so Redis holds little.
 * Each link from a process to a subtask numbers its messages: a repeat after a reconnect is dropped, and a gap fails
 * the attempt. A link's last message could be lost with no later one to show it, so beats repeat the count.
 */
export class RedisExchange {
  private readonly writer: Redis;
  private readonly reader: Redis;
  private readonly beat = setInterval(() => this.sendBeats(), BEAT_MS);
  /** By receiving subtask. */
  private readonly sent = new Map<number, number>();
  /** By sending process and receiving subtask. */
  private readonly received = new Map<string, number>();
  private ended = false;

  constructor(private readonly options: ExchangeOptions) {
    this.writer = connectRedis(options.url, (error) => options.warn(error));
    this.reader = connectRedis(options.url, () => undefined);
    this.read().catch(this.fail);
  }

  /** Never blocks. */
  send(from: number, to: number, message: Uint8Array): void {
    const count = (this.sent.get(to) ?? 0) + 1;
    this.sent.set(to, count);
    this.append(to, count, [from, Buffer.from(message.buffer, message.byteOffset, message.byteLength)]);
  }

  /** Every process deletes all of the attempt's streams after its last write, so the last to close leaves none. */
  async close(): Promise<void> {
    this.ended = true;
    clearInterval(this.beat);
    this.reader.disconnect();
    const keys = Array.from({ length: this.options.parallelism }, (_, to) => inboxKey(this.options, to));
    await Promise.race([this.writer.unlink(keys).catch(() => 0), sleep(CLOSE_MS, 0, { ref: false })]);
    this.writer.disconnect();
  }

  private sendBeats(): void {
    if (this.writer.status !== 'ready') return;
    for (const [to, count] of this.sent) this.append(to, count, []);
  }

  /** An entry is `sender, count` for a beat, and `sender, count, from, bytes` for a message. */
  private append(to: number, count: number, message: [] | [from: number, bytes: Buffer]): void {
    if (this.ended) return;
    const key = inboxKey(this.options, to);
    this.writer.xadd(key, '*', String(this.options.subtasks[0]), count, ...message).catch(this.fail);
    this.writer.pexpire(key, EXPIRY_MS).catch(this.fail);
  }

  private async read(): Promise<void> {
    const inboxes = new Map(this.options.subtasks.map((to) => [inboxKey(this.options, to), to]));
    // Always from the start: ids come from Redis's clock, which a restart or a failover may set back.
    const streams = [...inboxes.keys(), ...this.options.subtasks.map(() => '0')];
    while (!this.ended) {
      const answer = await this.reader.xreadBuffer(
        'COUNT',
        READ_ENTRIES,
        'BLOCK',
        BLOCK_MS,
        'STREAMS',
        ...streams,
      );
      for (const [key, entries] of answer ?? []) {
        if (this.ended) return;
        for (const [, fields] of entries) this.accept(inboxes.get(key.toString())!, fields);
        this.reader.xdel(key, ...entries.map(([id]) => id)).catch(this.fail);
      }
    }
  }

  private accept(to: number, [sender, countField, from, bytes]: Buffer[]): void {
    const link = `${String(sender)}>${to}`;
    const count = Number(String(countField));
    const had = this.received.get(link) ?? 0;
    if (count <= had) return;
    if (!bytes || count > had + 1) {
      throw new Error(
        `it lost message ${had + 1} for subtask ${to}, as after a flush, a restart or an eviction`,
      );
    }
    this.received.set(link, count);
    this.options.receive(Number(String(from)), to, bytes);
  }

  private readonly fail = (cause: unknown): void => {
    if (this.ended) return;
    this.ended = true;
    this.options.fail(new Error(`The exchange through Redis failed: ${messageOf(cause)}`, { cause }));
  };
}
