import type { Reading } from './position.js';

/** A hold that lags only delays retention, so it is not written at every checkpoint. */
const DELAY_MS = 1000;

/** Keeps retention from removing what a job would read again after a restart. */
export class Hold {
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  private constructor(
    private readonly reading: Reading,
    private offset: number,
  ) {}

  static async place(reading: Reading, offset: number): Promise<Hold> {
    const hold = new Hold(reading, offset);
    await hold.write();
    return hold;
  }

  /** Everything before `offset` is in a complete checkpoint. */
  advance(offset: number): void {
    if (offset <= this.offset) return;
    this.offset = offset;
    this.writeSoon();
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private writeSoon(): void {
    if (this.closed) return;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.write().catch(() => this.writeSoon());
    }, DELAY_MS);
  }

  /** An attempt that has been replaced moves nothing. */
  private async write(): Promise<void> {
    const { sql, topic, partition, context } = this.reading;
    await sql.query(
      `UPDATE tidemark.topic_holds SET held_from = $5, attempt = $6
       WHERE topic_id = $1 AND partition = $2 AND job_id = $3 AND node = $4 AND attempt <= $6`,
      [topic.id, partition, context.jobId, context.node, this.offset, context.attempt],
    );
  }
}
