import type { SinkWriter } from '#core/connector/sink.js';
import type { Destination } from './deferred-writer.js';

export interface EagerDestination<T> extends Omit<Destination<T>, 'deliver'> {
  /** Resolves when the rows are durable. */
  send(rows: readonly string[]): Promise<void>;
}

const SEND_ROWS = 5000;
const SEND_CHARACTERS = 512 * 1024;
const HELD_CHARACTERS = 4 * 1024 * 1024;

/** Sends rows at once and in order. A checkpoint waits for those before it, so each arrives at least once. */
export class EagerWriter<T> implements SinkWriter<T> {
  /** The last one grows until its turn comes, so sends are as large as the destination is slow. */
  private filling: { rows: string[]; characters: number } | undefined;
  private held = 0;
  /** Settles when all rows so far are sent. After a failure it stays rejected, and nothing more is sent. */
  private sent: Promise<void> = Promise.resolve();
  private failed = false;

  constructor(private readonly destination: EagerDestination<T>) {}

  write(record: T, timestamp: number): void {
    const row = this.destination.encode(record, timestamp);
    const batch = (this.filling ??= this.queueBatch());
    batch.rows.push(row);
    batch.characters += row.length;
    this.held += row.length;
    if (batch.rows.length >= SEND_ROWS || batch.characters >= SEND_CHARACTERS) this.filling = undefined;
  }

  flush(): Promise<void> | undefined {
    return this.failed || this.held > HELD_CHARACTERS ? this.sent : undefined;
  }

  async prepareCommit(): Promise<undefined> {
    await this.sent;
  }

  close(): void | Promise<void> {
    return this.destination.close();
  }

  private queueBatch(): { rows: string[]; characters: number } {
    const batch = { rows: [], characters: 0 };
    this.sent = this.sent.then(async () => {
      if (this.filling === batch) this.filling = undefined;
      await this.destination.send(batch.rows);
      this.held -= batch.characters;
    });
    this.sent.catch(() => (this.failed = true));
    return batch;
  }
}
