import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { SinkContext, SinkWriter } from '#core/connector/sink.js';
import { JobError } from '#core/errors.js';

/** Rows of a complete checkpoint. A chunk that is delivered again has the same identity and the same rows. */
export interface Chunk {
  /** Names the job, the sink and the subtask that produced the rows. */
  readonly writer: string;
  /** Rises from each chunk of a writer to its next, also across restarts. */
  readonly sequence: number;
  readonly rows: readonly string[];
}

export interface Destination<T> {
  /** A record as one line of text. */
  encode(record: T, timestamp: number): string;
  /**
   * Delivers a chunk. To do so exactly once, store the sequence under the writer's name atomically with the rows,
   * and pass over a chunk whose sequence is not above the stored one.
   */
  deliver(chunk: Chunk): Promise<void>;
  close(): void | Promise<void>;
}

export interface RowLimits {
  readonly chunkRows: number;
  /** Input pauses when this many rows wait for a checkpoint, or this many for delivery. */
  readonly heldRows: number;
}

type Prepared = { readonly writer: string; readonly checkpoint: number; readonly chunks: readonly string[] };

const CHUNK_CHARACTERS = 512 * 1024;
const CHUNKS_PER_CHECKPOINT = 2 ** 20;
/** Like `heldRows`, in compressed bytes. */
const HELD_BYTES = 4 * 1024 * 1024;
/** Rows ahead of a barrier cannot be paused, as when a watermark fires millions of windows. */
const MOST_BYTES = 128 * 1024 * 1024;

/**
 * Keeps rows in their checkpoint, and delivers them when it is complete. So nothing is ever written that a restart
 * could take back, and no open transaction has to outlive a crash. A stale attempt holds only chunks that its
 * successor delivers too, and the stored sequence lets just one of them through.
 */
export class DeferredWriter<T> implements SinkWriter<T, Prepared> {
  private readonly writer: string;
  private rows: string[] = [];
  private characters = 0;
  private chunks: string[] = [];
  private bytes = 0;
  /** Of each chunk in `chunks`: its share of what may be held. */
  private loads: number[] = [];
  private openLoad = 0;
  /** The same for this writer's prepared chunks, by sequence. */
  private readonly undelivered = new Map<number, number>();
  private delivery: Promise<void> | undefined;

  constructor(
    private readonly destination: Destination<T>,
    private readonly context: SinkContext,
    private readonly limits: RowLimits = { chunkRows: 5000, heldRows: 500_000 },
  ) {
    this.writer = `tidemark-${context.jobId}-${encodeURIComponent(context.node)}-${context.subtask}`;
  }

  write(record: T, timestamp: number): void {
    const row = this.destination.encode(record, timestamp);
    this.rows.push(row);
    this.characters += row.length;
    if (this.rows.length >= this.limits.chunkRows || this.characters >= CHUNK_CHARACTERS) this.seal();
  }

  flush(): Promise<void> | undefined {
    return this.openLoad >= 1 || this.lagging() ? this.waitForRoom() : undefined;
  }

  prepareCommit(checkpoint: number): Promise<Prepared | undefined> {
    this.seal();
    const { writer, chunks } = this;
    this.loads.forEach((load, index) => this.undelivered.set(sequenceOf(checkpoint, index), load));
    this.chunks = [];
    this.loads = [];
    this.bytes = this.openLoad = 0;
    return Promise.resolve(chunks.length > 0 ? { writer, checkpoint, chunks } : undefined);
  }

  async commit({ writer, checkpoint, chunks }: Prepared): Promise<void> {
    try {
      for (const [index, chunk] of chunks.entries()) {
        const sequence = sequenceOf(checkpoint, index);
        const rows = inflateRawSync(Buffer.from(chunk, 'base64')).toString().split('\n');
        this.delivery = this.destination.deliver({ writer, sequence, rows });
        await this.delivery;
        if (writer === this.writer) this.undelivered.delete(sequence);
      }
    } finally {
      this.delivery = undefined;
    }
  }

  close(): void | Promise<void> {
    return this.destination.close();
  }

  /** Only a delivery that is under way is waited for: it ends whatever the input does. */
  private lagging(): boolean {
    if (!this.delivery) return false;
    let load = 0;
    for (const share of this.undelivered.values()) load += share;
    return load >= 1;
  }

  private async waitForRoom(): Promise<void> {
    while (this.lagging()) await this.delivery;
    // Waiting for the barrier itself would never end, since it travels behind the paused input.
    if (this.openLoad >= 1) await this.context.checkpointStarted();
  }

  private seal(): void {
    if (this.rows.length === 0) return;
    const chunk = deflateRawSync(this.rows.join('\n'), { level: 1 }).toString('base64');
    const load = Math.max(this.rows.length / this.limits.heldRows, chunk.length / HELD_BYTES);
    this.chunks.push(chunk);
    this.loads.push(load);
    this.openLoad += load;
    this.bytes += chunk.length;
    this.rows = [];
    this.characters = 0;
    if (this.bytes > MOST_BYTES) {
      throw new JobError(
        `One checkpoint's rows for this sink exceed ${MOST_BYTES / 2 ** 20} MiB, compressed, on one subtask. Raise the job's parallelism, or write to a topic and let a second job copy it.`,
      );
    }
  }
}

function sequenceOf(checkpoint: number, index: number): number {
  return checkpoint * CHUNKS_PER_CHECKPOINT + index;
}
