import type { ConnectorContext } from '#core/connector/context.js';
import type { Sink } from '#core/connector/sink.js';
import type { Source } from '#core/connector/source.js';
import { parseDuration } from '#core/time/duration.js';
import { requireOptions } from '../network/required.js';
import type { KafkaSinkOptions, KafkaSourceOptions } from './kafka-options.js';
import type { Subscription } from './subscription.js';

export type { KafkaSinkOptions, KafkaSourceOptions };

/** What a Kafka source gives with `envelope: true`. */
export interface KafkaMessage<T> {
  readonly key: string | null;
  /** `null` for a tombstone. */
  readonly value: T | null;
  readonly headers: Readonly<Record<string, string | null>>;
  readonly partition: number;
  readonly offset: number;
  readonly timestamp: number;
}

/** Reads the committed records of a Kafka topic exactly once, with a watermark for each partition. */
export function kafkaSource<T = unknown>(
  options: KafkaSourceOptions & { envelope: true },
): Source<KafkaMessage<T>>;
export function kafkaSource<T = unknown>(options: KafkaSourceOptions): Source<T>;
export function kafkaSource<T>(options: KafkaSourceOptions): Source<T> {
  requireOptions(options, ['brokers', 'topic'], 'Kafka source');
  const subscriptions = new WeakMap<ConnectorContext, Promise<Subscription>>();
  const subscribe = (context: ConnectorContext): Promise<Subscription> => {
    if (!subscriptions.has(context))
      subscriptions.set(
        context,
        import('./subscription.js').then((loaded) => new loaded.Subscription(options, context)),
      );
    return subscriptions.get(context)!;
  };
  return {
    description: { connector: 'kafka', target: options.topic, settings: { brokers: options.brokers } },
    bounded: false,
    emitsTimestamps: true,
    discoveryIntervalMs: parseDuration(options.discoveryInterval) ?? 10_000,
    discover: async (context, restored) => (await subscribe(context)).discover(restored),
    open: async (partition, position, context) =>
      (await subscribe(context)).open<T>(Number(partition.id), position),
  };
}

/** Writes each record to a Kafka topic as JSON: exactly once, for consumers that read only committed records. */
export function kafkaSink<T>(options: KafkaSinkOptions<T>): Sink<T> {
  requireOptions(options, ['brokers', 'topic'], 'Kafka sink');
  const { brokers, topic, delivery = 'exactly-once' } = options;
  return {
    description: { connector: 'kafka', target: topic, settings: { brokers, delivery } },
    open: async (context) => (await import('./kafka-writer.js')).openKafkaWriter(options, context),
  };
}
