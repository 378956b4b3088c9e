import { murmur2 } from '@platformatic/kafka';
import type { SinkContext, SinkWriter } from '#core/connector/sink.js';
import { toJsonText } from '#core/encoding/json-text.js';
import { field } from '../fields/field.js';
import { type Chunk, DeferredWriter, type Destination } from '../network/deferred-writer.js';
import { type EagerDestination, EagerWriter } from '../network/eager-writer.js';
import { parseOptions } from '../network/options.js';
import { Cluster, type Topic } from './cluster.js';
import { type KafkaSinkOptions, kafkaSinkOptions, type KafkaSinkSettings } from './kafka-options.js';
import type { Message } from './encode-batch.js';
import { produce } from './produce.js';
import { TransactionSession } from './transactions.js';

/** How soon new partitions are written to. */
const METADATA_MS = 60_000;

export async function openKafkaWriter<T>(
  options: KafkaSinkOptions<T>,
  context: SinkContext,
): Promise<SinkWriter<T>> {
  const { key } = options;
  const plain = typeof key === 'function' ? { ...options, key: undefined } : options;
  const settings = parseOptions(kafkaSinkOptions, plain, 'Kafka sink');
  const ownKey = (record: T): unknown => (record as { key?: unknown } | null)?.key;
  const keyOf = typeof key === 'string' ? field(key) : (key ?? ownKey);
  const cluster = new Cluster(settings, context);
  try {
    await cluster.reach(() => cluster.describe(true));
  } catch (error) {
    cluster.close();
    throw error;
  }
  const destination = new KafkaDestination<T>(settings, cluster, keyOf, context.subtask);
  return settings.delivery === 'exactly-once'
    ? new DeferredWriter(destination, context)
    : new EagerWriter(destination);
}

class KafkaDestination<T> implements Destination<T>, EagerDestination<T> {
  private described: { topic: Topic; at: number } | undefined;
  private session: TransactionSession | undefined;

  constructor(
    private readonly settings: KafkaSinkSettings,
    private readonly cluster: Cluster,
    private readonly keyOf: (record: T) => unknown,
    /** Rows without a key go to one partition at a time, in turn. */
    private turn: number,
  ) {}

  /** The event time, the key and the value, parted by tabs, which JSON never has unescaped. */
  encode(record: T, timestamp: number): string {
    const key = this.keyOf(record);
    const row = `${timestamp}\t${key == null ? '' : toJsonText(key)}\t${toJsonText(record)}`;
    const { maxMessageBytes } = this.settings;
    if (row.length * 3 > maxMessageBytes && Buffer.byteLength(row) > maxMessageBytes) {
      throw new Error(
        `A row of ${Buffer.byteLength(row)} bytes is above the Kafka sink's maxMessageBytes of ${maxMessageBytes}. Raise that and the topic's max.message.bytes.`,
      );
    }
    return row;
  }

  send(rows: readonly string[]): Promise<void> {
    const { compression } = this.settings;
    return this.persist((topic) => produce(this.cluster, topic, this.toMessages(rows, topic), compression));
  }

  deliver({ writer, sequence, rows }: Chunk): Promise<void> {
    return this.persist(async (topic) => {
      if (this.session?.writer !== writer)
        this.session = await TransactionSession.open(this.cluster, writer, topic);
      if (this.session.has(sequence)) return;
      const messages = this.toMessages(rows, topic, `${writer}-${sequence}-`);
      await this.session.commit(sequence, topic, messages, this.settings.compression);
    });
  }

  close(): void {
    this.cluster.close();
  }

  private persist(work: (topic: Topic) => Promise<void>): Promise<void> {
    return this.cluster.persist(`write to "${this.settings.topic}" of`, async () => {
      try {
        if (!this.described || performance.now() - this.described.at > METADATA_MS)
          this.described = { topic: await this.cluster.describe(true), at: performance.now() };
        await work(this.described.topic);
      } catch (error) {
        this.described = this.session = undefined;
        throw error;
      }
    });
  }

  private toMessages(rows: readonly string[], { leaders }: Topic, idPrefix?: string): Message[] {
    const { eventTime } = this.settings;
    const now = Date.now();
    const unkeyed = { key: undefined, partition: this.turn++ % leaders.length };
    const routes = new Map<string, { key: Buffer | undefined; partition: number }>([['', unkeyed]]);
    return rows.map((row, index) => {
      const [time, keyJson, value] = row.split('\t') as [string, string, string];
      if (!routes.has(keyJson)) {
        const key = Buffer.from(keyJson.startsWith('"') ? (JSON.parse(keyJson) as string) : keyJson);
        // The partition that Kafka's Java client would choose.
        routes.set(keyJson, { key, partition: (murmur2(key) & 0x7fffffff) % leaders.length });
      }
      const { key, partition } = routes.get(keyJson)!;
      // Brokers refuse a time before 1970 or far ahead, such as the end of a window that a drain has fired.
      const timestamp = eventTime && Number(time) >= 0 ? Math.min(Math.floor(Number(time)), now) : now;
      return { partition, key, value, timestamp, id: idPrefix && idPrefix + index };
    });
  }
}
