import { setTimeout as sleep } from 'node:timers/promises';
import {
  addOffsetsToTxnV3,
  addPartitionsToTxnV3,
  type Broker,
  type Connection,
  endTxnV3,
  initProducerIdV4,
  offsetFetchV8,
  txnOffsetCommitV3,
} from '@platformatic/kafka';
import type { Cluster, Topic } from './cluster.js';
import { isRefusal } from './kafka-errors.js';
import type { Compression, Message } from './encode-batch.js';
import { produce } from './produce.js';

/** A transaction lasts for one chunk. One that a crash leaves open holds consumers back until the restart, or this long. */
const TRANSACTION_TIMEOUT_MS = 60_000;
/** A coordinator answers these until the markers of the last transaction are written, which takes milliseconds. */
const BUSY = ['CONCURRENT_TRANSACTIONS', 'UNSTABLE_OFFSET_COMMIT'];
const BUSY_TRIES = 200;
const BUSY_PAUSE_MS = 5;

/**
 * One epoch of a writer's transactional id. Each transaction also commits its chunk's sequence, as an offset of the
 * consumer group of the same name, so Kafka itself says whether a chunk is in. Opening a session ends any open
 * transaction and fences every earlier session, so that answer stays true. After any error, open a new one.
 */
export class TransactionSession {
  private readonly sequences = new Map<number, number>();
  private lastSequence = -1;

  private constructor(
    private readonly cluster: Cluster,
    readonly writer: string,
    private readonly coordinators: { transaction: Broker; group: Broker },
    private readonly producer: { producerId: bigint; producerEpoch: number },
  ) {}

  static async open(cluster: Cluster, writer: string): Promise<TransactionSession> {
    const [transaction, group] = await Promise.all([
      cluster.coordinator('transaction', writer),
      cluster.coordinator('group', writer),
    ]);
    const { producerId, producerEpoch } = await whenFree(cluster, transaction, (connection) =>
      initProducerIdV4.api.async(connection, writer, TRANSACTION_TIMEOUT_MS, -1n, -1),
    );
    const session = new TransactionSession(
      cluster,
      writer,
      { transaction, group },
      { producerId, producerEpoch },
    );
    const topics = [{ name: cluster.settings.topic, partitionIndexes: [0] }];
    const { groups } = await whenFree(cluster, group, (connection) =>
      offsetFetchV8.api.async(connection, [{ groupId: writer, memberEpoch: -1, topics }], true),
    );
    session.lastSequence = Number(groups[0]!.topics[0]!.partitions[0]!.committedOffset);
    return session;
  }

  has(sequence: number): boolean {
    return sequence <= this.lastSequence;
  }

  async commit(
    sequence: number,
    topic: Topic,
    messages: readonly Message[],
    compression: Compression,
  ): Promise<void> {
    const { cluster, writer, producer, sequences } = this;
    const { producerId, producerEpoch } = producer;
    const { transaction, group } = this.coordinators;
    const name = cluster.settings.topic;
    const partitions = [...new Set(messages.map(({ partition }) => partition))];
    const marker = {
      partitionIndex: 0,
      committedOffset: BigInt(sequence),
      committedLeaderEpoch: -1,
      committedMetadata: '',
    };

    await whenFree(cluster, transaction, (connection) =>
      addPartitionsToTxnV3.api.async(connection, [
        { transactionalId: writer, ...producer, verifyOnly: false, topics: [{ name, partitions }] },
      ]),
    );
    await produce(cluster, topic, messages, compression, { ...producer, transactionalId: writer, sequences });
    await whenFree(cluster, transaction, (connection) =>
      addOffsetsToTxnV3.api.async(connection, writer, producerId, producerEpoch, writer),
    );
    await whenFree(cluster, group, (connection) =>
      txnOffsetCommitV3.api.async(connection, writer, writer, producerId, producerEpoch, -1, '', null, [
        { name, partitions: [marker] },
      ]),
    );
    await whenFree(cluster, transaction, (connection) =>
      endTxnV3.api.async(connection, writer, producerId, producerEpoch, true),
    );
    this.lastSequence = sequence;
  }
}

async function whenFree<T>(
  cluster: Cluster,
  broker: Broker,
  request: (connection: Connection) => Promise<T>,
): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await cluster.call(broker, request);
    } catch (error) {
      if (tries === BUSY_TRIES || !isRefusal(error, ...BUSY)) throw error;
      await sleep(BUSY_PAUSE_MS);
    }
  }
}
