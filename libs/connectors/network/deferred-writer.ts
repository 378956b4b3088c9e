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
  /** Input pauses when this many rows wait for a checkpoint. */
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
  private heldRows = 0;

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
    this.heldRows++;
    this.characters += row.length;
    if (this.rows.length >= this.limits.chunkRows || this.characters >= CHUNK_CHARACTERS) this.seal();
  }

  /**
   * The engine completes no checkpoint before the last one is delivered, so this also bounds what a slow destination
   * leaves waiting.
   */
  flush(): Promise<void> | undefined {
    const full = this.heldRows >= this.limits.heldRows || this.bytes >= HELD_BYTES;
    return full ? this.context.checkpointStarted() : undefined;
  }

  prepareCommit(checkpoint: number): Promise<Prepared | undefined> {
    this.seal();
    const { writer, chunks } = this;
    this.chunks = [];
    this.bytes = this.heldRows = 0;
    return Promise.resolve(chunks.length > 0 ? { writer, checkpoint, chunks } : undefined);
  }

  async commit({ writer, checkpoint, chunks }: Prepared): Promise<void> {
    for (const [index, chunk] of chunks.entries()) {
      const rows = inflateRawSync(Buffer.from(chunk, 'base64')).toString().split('\n');
      await this.destination.deliver({ writer, sequence: checkpoint * CHUNKS_PER_CHECKPOINT + index, rows });
    }
  }

  close(): void | Promise<void> {
    return this.destination.close();
  }

  private seal(): void {
    if (this.rows.length === 0) return;
    const chunk = deflateRawSync(this.rows.join('\n'), { level: 1 }).toString('base64');
    this.chunks.push(chunk);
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
