import {
  type CreateRecordsBatchOptions,
  type MessageRecord,
  type NumericMap,
  produceV9,
} from '@platformatic/kafka';
import { addressOf, type Cluster, leaderOf, type Topic } from './cluster.js';

export type Message = MessageRecord & { partition: number };

/** With `sequences`, each partition's next number. */
export type ProduceOptions = Partial<CreateRecordsBatchOptions> & { sequences?: NumericMap };

const ALL_REPLICAS = -1;
const TIMEOUT_MS = 25_000;
/** A topic's max.message.bytes, 1 MiB by default, limits a whole batch. */
const REQUEST_BYTES = 256 * 1024;
/** A generous bound for a record's framing and its id. */
const OVERHEAD_BYTES = 128;

/** Writes messages to their partitions' leaders, each partition's in order. */
export async function produce(
  cluster: Cluster,
  topic: Topic,
  messages: readonly Message[],
  options: ProduceOptions,
): Promise<void> {
  const requestsByLeader = new Map<string, { messages: Message[]; bytes: number }[]>();
  for (const message of messages) {
    const leader = addressOf(leaderOf(topic, message.partition));
    const bytes = message.value.length + (message.key?.length ?? 0) + OVERHEAD_BYTES;
    if (!requestsByLeader.has(leader)) requestsByLeader.set(leader, []);
    const requests = requestsByLeader.get(leader)!;
    if ((requests.at(-1)?.bytes ?? Infinity) + bytes > REQUEST_BYTES)
      requests.push({ messages: [], bytes: 0 });
    requests.at(-1)!.messages.push(message);
    requests.at(-1)!.bytes += bytes;
  }
  const sendInTurn = async (requests: readonly { messages: Message[] }[]): Promise<void> => {
    for (const { messages: sent } of requests) {
      await cluster.call(leaderOf(topic, sent[0]!.partition), (connection) =>
        produceV9.api.async(connection, ALL_REPLICAS, TIMEOUT_MS, sent, options),
      );
      for (const { topic: name, partition } of sent) {
        const key = `${name}:${partition}`;
        // Sequences wrap around at 2^31.
        options.sequences?.set(key, (options.sequences.getWithDefault(key, 0) + 1) % 2 ** 31);
      }
    }
  };
  // Nothing may still be under way when the caller tries again.
  const results = await Promise.allSettled([...requestsByLeader.values()].map(sendInTurn));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}
