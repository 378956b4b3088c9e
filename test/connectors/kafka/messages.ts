import { type KafkaMessage, kafkaSource } from '#connectors/kafka/kafka.js';
import { connectorContext, openReader, readUntil } from '../../support/connectors.js';
import type { KafkaBroker, TestMessage } from '../../support/kafka.js';

export function asMessages(records: readonly unknown[], partition = 0): TestMessage[] {
  return records.map((record) => ({ value: JSON.stringify(record), partition }));
}

/** A topic's committed messages, one partition after another. */
export async function readTopic<T = any>(
  { brokers }: KafkaBroker,
  topic: string,
): Promise<KafkaMessage<T>[]> {
  const attempt = new AbortController();
  const context = connectorContext({ signal: attempt.signal });
  const source = kafkaSource<T>({ brokers, topic, envelope: true });
  const messages: KafkaMessage<T>[] = [];
  for (const { index: partition } of await source.discover(context, new Map())) {
    const reader = await openReader(source, { partition, context });
    reader.drain!(undefined);
    messages.push(...(await readUntil(reader, () => false)).records);
    await reader.close();
  }
  attempt.abort();
  return messages;
}
