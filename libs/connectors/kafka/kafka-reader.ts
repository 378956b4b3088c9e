import type { Broker } from '@platformatic/kafka';
import type { ConnectorContext } from '#core/connector/context.js';
import type { PartitionReader, SourceBatch } from '#core/connector/source.js';
import { JobError } from '#core/errors.js';
import type { Json } from '#core/json.js';
import { Backlog } from '../network/backlog.js';
import { BATCH_RECORDS, decodeBatch, type MessageReading } from '../network/decode-batch.js';
import type { Start } from '#core/connector/topics.js';
import { Cluster, leaderOf } from './cluster.js';
import type { GroupOffsets } from './group-offsets.js';
import { isRefusal } from './kafka-errors.js';
import type { KafkaSourceSettings } from './kafka-options.js';
import { fetchFrom, offsetAt } from './log-requests.js';
import { messageReading } from './message-reading.js';
import { type LogBatch, type LogRecord, readCommitted } from './record-batches.js';

export type KafkaPosition = {
  /** The next to read. */
  readonly offset: number;
  readonly topicId: string;
  /** How many partitions the topic had when the job first started. */
  readonly initialPartitions: number;
};

/** A checkpoint waits for one batch, so large records come fewer at a time. */
const BATCH_BYTES = 4 * 1024 * 1024;

/**
 * Reads one partition. It has connections of its own: a broker answers those of one in turn, so a fetch that waits on a
 * silent partition would hold up the others.
 */
export class KafkaReader<T> implements PartitionReader<T> {
  private readonly cluster: Cluster;
  private readonly reading: MessageReading<LogRecord>;
  private readonly backlog = new Backlog();
  private leader: Broker | undefined;
  private topicId: string | undefined;
  /** The next to hand out. */
  private offset = -1;
  /** Set until the offset has been looked up. */
  private start: Start | undefined;
  private started = false;
  private highWatermark = Infinity;
  private fetchedAt = 0;
  /** What is left of the last fetch, and of the batch in it that was decoded last. */
  private batches: Iterator<LogBatch, void> | undefined;
  private batch: LogBatch | undefined;
  private draining = false;
  private end = Infinity;

  constructor(
    private readonly settings: KafkaSourceSettings,
    private readonly partition: number,
    private readonly from: KafkaPosition | { start: Start; initialPartitions: number },
    private readonly offsets: GroupOffsets | undefined,
    private readonly context: ConnectorContext,
  ) {
    this.cluster = new Cluster(settings, context);
    this.reading = messageReading(settings, partition, context);
    if ('start' in from) this.start = from.start;
    else [this.offset, this.topicId] = [from.offset, from.topicId];
  }

  async read(): Promise<SourceBatch<T> | null> {
    // The first batch is empty, so that a checkpoint has the start as soon as it is known.
    if (!this.started) {
      await this.persist(() => this.locate());
      this.started = true;
      return this.toBatch([]);
    }
    // A silent partition gives no batches: one that waits to be processed would count against its idleness.
    for (const from = this.offset; this.offset < this.end;) {
      if (this.draining && this.end === Infinity) await this.persist(() => this.locate());
      else if (!this.batch) await this.persist(() => this.fetch());
      const records = this.take();
      const caughtUp = this.backlog.answered(
        !this.batch && this.offset >= this.highWatermark,
        this.fetchedAt,
      );
      if (caughtUp || this.offset !== from || records.length > 0) return this.toBatch(records);
    }
    return null;
  }

  /** The records of an open transaction count as backlog: were the partition idle, they would come late. */
  hasBacklog(): boolean {
    return this.backlog.possible;
  }

  drain(): void {
    this.draining = true;
  }

  committed(position: Json): Promise<void> | undefined {
    return this.offsets?.commit(this.partition, (position as KafkaPosition).offset);
  }

  close(): void {
    this.cluster.close();
  }

  private toBatch(records: readonly LogRecord[]): SourceBatch<T> {
    const position = {
      offset: this.offset,
      topicId: this.topicId!,
      initialPartitions: this.from.initialPartitions,
    };
    return { ...decodeBatch<LogRecord, T>(records, this.reading), position };
  }

  private persist(work: () => Promise<unknown>): Promise<unknown> {
    return this.cluster.persist(`read partition ${this.partition} of "${this.settings.topic}" from`, () =>
      work().catch((error: unknown) => {
        this.leader = undefined;
        this.backlog.answered(false);
        throw error;
      }),
    );
  }

  /** Looks up whichever is not known of the leader, the start and the end of a drain. */
  private async locate(): Promise<Broker> {
    if (!this.leader) {
      const topic = await this.cluster.describe();
      if (this.topicId !== undefined && topic.id !== this.topicId)
        this.lose('the topic was deleted and created again');
      this.topicId = topic.id;
      this.leader = leaderOf(topic, this.partition);
    }
    if (this.start !== undefined) {
      // The end is asked for first, so that no record can slip between the two answers.
      const fallback = typeof this.start === 'number' ? await this.offsetAt('latest') : 0;
      const found = await this.offsetAt(this.start);
      this.offset = found < 0 ? fallback : found;
      this.start = undefined;
    }
    if (this.draining && this.end === Infinity) this.end = await this.offsetAt('latest');
    return this.leader;
  }

  private async fetch(): Promise<void> {
    const leader = await this.locate();
    try {
      const { bytes, aborted, highWatermark } = await this.cluster.call(leader, (connection) =>
        fetchFrom(connection, this.settings.topic, this.partition, this.offset),
      );
      this.highWatermark = highWatermark;
      this.fetchedAt = performance.now();
      this.batches = readCommitted(bytes, aborted);
      this.batch = this.batches.next().value ?? undefined;
    } catch (error) {
      if (!isRefusal(error, 'OFFSET_OUT_OF_RANGE')) throw error;
      const first = await this.offsetAt('earliest');
      this.lose(
        this.offset < first
          ? `the offsets ${this.offset} to ${first - 1} were removed, as by retention, before they were read`
          : `the log now ends before the offset ${this.offset} that was reached, so it has been truncated`,
        this.offset < first ? 'earliest' : 'latest',
      );
      await this.locate();
    }
  }

  private lose(how: string, goOnFrom: Start = 'earliest'): void {
    if (this.settings.onDataLoss === 'fail')
      throw new JobError(
        `${how}. To go on without those records, upgrade the job with onDataLoss set to "skip".`,
      );
    this.context.log(
      'warn',
      `Records of partition ${this.partition} of "${this.settings.topic}" are lost: ${how}.`,
    );
    this.start = goOnFrom;
    this.end = this.highWatermark = Infinity;
  }

  private offsetAt(time: Start): Promise<number> {
    return this.cluster.call(this.leader!, (connection) =>
      offsetAt(connection, this.settings.topic, this.partition, time),
    );
  }

  private take(): LogRecord[] {
    const taken: LogRecord[] = [];
    let bytes = 0;
    while (this.batch && taken.length < BATCH_RECORDS && bytes < BATCH_BYTES && this.offset < this.end) {
      const { records, nextOffset } = this.batch;
      for (const record of records.splice(0, BATCH_RECORDS - taken.length)) {
        // A fetch starts with the whole batch that holds its offset.
        if (record.offset < this.offset || record.offset >= this.end) continue;
        taken.push(record);
        bytes += record.value?.length ?? 0;
      }
      this.offset = Math.max(this.offset, Math.min(records[0]?.offset ?? nextOffset, this.end));
      if (records.length === 0) this.batch = this.batches!.next().value ?? undefined;
    }
    return taken;
  }
}
