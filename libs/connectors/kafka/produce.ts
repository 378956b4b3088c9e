import { createAPI, produceV9, Writer } from '@platformatic/kafka';
import { addressOf, type Cluster, leaderOf, type Topic } from './cluster.js';
import { type Compression, encodeBatch, type Message, type Producer, sizeOf } from './encode-batch.js';

export interface Transaction extends Producer {
  readonly transactionalId: string;
  /** Each partition's next sequence number. `produce` counts them on. */
  readonly sequences: Map<number, number>;
}

interface Request {
  readonly byPartition: Map<number, Message[]>;
  bytes: number;
}

type Batches = [partition: number, batch: Buffer][];

const ALL_REPLICAS = -1;
const TIMEOUT_MS = 25_000;
/** A topic's max.message.bytes, 1 MiB by default, limits a whole batch. */
const REQUEST_BYTES = 256 * 1024;

const produceApi = createAPI<Parameters<typeof createRequest>, unknown>(
  0,
  9,
  createRequest,
  produceV9.parseResponse,
);

/** Writes messages to their partitions' leaders, each partition's in order. */
export async function produce(
  cluster: Cluster,
  topic: Topic,
  messages: readonly Message[],
  compression: Compression,
  transaction?: Transaction,
): Promise<void> {
  const encode = (partition: number, batch: readonly Message[]): Buffer => {
    const firstSequence = transaction?.sequences.get(partition) ?? 0;
    transaction?.sequences.set(partition, (firstSequence + batch.length) % 2 ** 31);
    return encodeBatch(batch, compression, transaction && { ...transaction, firstSequence });
  };
  const sendInTurn = async (requests: readonly Request[]): Promise<void> => {
    for (const { byPartition } of requests) {
      const batches: Batches = [...byPartition].map(([partition, batch]) => [
        partition,
        encode(partition, batch),
      ]);
      await cluster.call(leaderOf(topic, batches[0]![0]), (connection) =>
        produceApi.async(connection, transaction?.transactionalId ?? null, cluster.settings.topic, batches),
      );
    }
  };
  // Nothing may still be under way when the caller tries again.
  const results = await Promise.allSettled(requestsByLeader(messages, topic).map(sendInTurn));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

function requestsByLeader(messages: readonly Message[], topic: Topic): Request[][] {
  const byLeader = new Map<string, Request[]>();
  const byPartition: Request[][] = [];
  const requestsFor = (partition: number): Request[] => {
    const leader = addressOf(leaderOf(topic, partition));
    if (!byLeader.has(leader)) byLeader.set(leader, []);
    return byLeader.get(leader)!;
  };
  for (const message of messages) {
    const requests = (byPartition[message.partition] ??= requestsFor(message.partition));
    const bytes = sizeOf(message);
    if ((requests.at(-1)?.bytes ?? Infinity) + bytes > REQUEST_BYTES)
      requests.push({ byPartition: new Map(), bytes: 0 });
    const request = requests.at(-1)!;
    if (!request.byPartition.has(message.partition)) request.byPartition.set(message.partition, []);
    request.byPartition.get(message.partition)!.push(message);
    request.bytes += bytes;
  }
  return [...byLeader.values()];
}

function createRequest(transactionalId: string | null, topic: string, batches: Batches): Writer {
  return Writer.create()
    .appendString(transactionalId)
    .appendInt16(ALL_REPLICAS)
    .appendInt32(TIMEOUT_MS)
    .appendArray([topic], (writer, name) => {
      writer.appendString(name).appendArray(batches, (item, [partition, batch]) => {
        item.appendInt32(partition).appendBytes(batch);
      });
    })
    .appendTaggedFields();
}
