import type { SinkContext, SinkWriter } from '#core/connector/sink.js';
import { toJsonText } from '#core/encoding/json-text.js';
import { JobError } from '#core/errors.js';
import type { Sql } from '../database/postgres.js';
import { Batcher, batchParameters, partitionOf } from './batches.js';
import type { Topic } from './catalog.js';

/** Output is sent ahead of its checkpoint once there is this much, and the job pauses at four times as much. */
const SEND_CHARACTERS = 2 ** 20;
/** Far above what REST takes in, so that any event also fits as a dead letter, with its quotes escaped. */
const MAX_EVENT_MB = 64;

/**
 * Stages a subtask's output in Postgres, under the checkpoint that it belongs to. There is no `commit`: the
 * transaction that completes the checkpoint publishes it (see `publishStaged`).
 */
export class TopicWriter<T> implements SinkWriter<T> {
  private readonly batcher = new Batcher();
  private checkpoint: number;
  /** Where records without a key go. It moves on with each send, so that no partition stays silent. */
  private spread: number;
  /**
   * Sends follow each other, which keeps the output in order. One that failed is never tried again, as it may have
   * been stored: it fails all later ones, and so the attempt.
   */
  private sent: Promise<undefined> = Promise.resolve(undefined);
  private unsentCharacters = 0;

  constructor(
    private readonly sql: Sql,
    private readonly topic: Topic,
    private readonly keyOf: (record: T) => unknown,
    private readonly context: SinkContext,
  ) {
    this.checkpoint = context.firstCheckpoint;
    this.spread = context.subtask;
  }

  write(record: T): void {
    const { name, partitions } = this.topic;
    const line = toJsonText(record);
    if (line.length > MAX_EVENT_MB * 2 ** 20)
      throw new JobError(
        `A record for the topic "${name}" is over the limit of ${MAX_EVENT_MB} MB. Write smaller ones.`,
      );
    const partition = partitions === 1 ? 0 : partitionOf(this.keyOf(record), partitions);
    this.batcher.add(partition ?? this.spread % partitions, line);
  }

  flush(): Promise<void> | undefined {
    if (this.batcher.characters >= SEND_CHARACTERS) this.send();
    return this.unsentCharacters > 4 * SEND_CHARACTERS ? this.sent : undefined;
  }

  prepareCommit(checkpoint: number): Promise<undefined> {
    this.checkpoint = checkpoint;
    if (this.batcher.characters > 0) this.send();
    this.checkpoint++;
    return this.sent;
  }

  private send(): void {
    const { jobId, attempt } = this.context;
    const { characters } = this.batcher;
    const parameters = [
      this.topic.id,
      jobId,
      attempt,
      this.checkpoint,
      ...batchParameters(this.batcher.take()),
    ];
    this.spread++;
    this.unsentCharacters += characters;
    this.sent = this.sent.then(async () => {
      await this.sql.query(
        `INSERT INTO tidemark.topic_batches (topic_id, job_id, attempt, checkpoint, partition, count, data)
         SELECT $1, $2, $3, $4, partition, count, data
         FROM unnest($5::int[], $6::int[], string_to_array($7, chr(30))) AS batch (partition, count, data)`,
        parameters,
      );
      this.unsentCharacters -= characters;
      return undefined;
    });
    // The next flush or barrier reports a failure. Until then it must not count as unhandled.
    this.sent.catch(() => undefined);
  }
}
