import { setTimeout as sleep } from 'node:timers/promises';
import {
  addOffsetsToTxnV3,
  addPartitionsToTxnV3,
  type Broker,
  type Connection,
  describeTransactionsV0,
  endTxnV3,
  initProducerIdV4,
  offsetFetchV8,
  txnOffsetCommitV3,
} from '@platformatic/kafka';
import type { Cluster } from './cluster.js';
import type { Producer } from './encode-batch.js';
import { isRefusal } from './kafka-errors.js';

/** What the coordinator knows of an id's current epoch. */
export interface Described extends Producer {
  readonly transactionState: string;
  readonly transactionTimeoutMs: number;
}

/** A coordinator is busy until the markers of the last transaction are written, which takes milliseconds. */
const BUSY_TRIES = 200;
const BUSY_PAUSE_MS = 5;

/** The requests about one transactional id, and about the one offset of the consumer group of the same name. */
export class TransactionalId {
  private constructor(
    private readonly cluster: Cluster,
    readonly name: string,
    private readonly coordinator: Broker,
    private readonly groupCoordinator: Broker,
  ) {}

  static async find(cluster: Cluster, name: string): Promise<TransactionalId> {
    const [transaction, group] = await Promise.all([
      cluster.coordinator('transaction', name),
      cluster.coordinator('group', name),
    ]);
    return new TransactionalId(cluster, name, transaction, group);
  }

  /** Waits for a commit that is under way. `undefined` for an id that the coordinator does not know. */
  async describe(): Promise<Described | undefined> {
    for (let tries = 1; tries <= BUSY_TRIES; tries++) {
      const answer = await this.call(this.coordinator, (connection) =>
        describeTransactionsV0.api.async(connection, [this.name]),
      ).catch(undefinedFor('TRANSACTIONAL_ID_NOT_FOUND'));
      const described = answer?.transactionStates[0];
      if (described?.transactionState !== 'PrepareCommit') return described;
      await sleep(BUSY_PAUSE_MS);
    }
    throw new Error('the last transaction is still being committed');
  }

  /** Aborts any open transaction, and fences every earlier epoch. */
  async newEpoch(timeoutMs: number): Promise<Producer> {
    const { producerId, producerEpoch } = await this.call(this.coordinator, (connection) =>
      initProducerIdV4.api.async(connection, this.name, timeoutMs, -1n, -1),
    );
    return { producerId, producerEpoch };
  }

  /** The committed offset, or -1. `undefined` while a transaction that has not ended holds another. */
  async offset(): Promise<number | undefined> {
    const topics = [{ name: this.cluster.settings.topic, partitionIndexes: [0] }];
    const answer = await this.call(this.groupCoordinator, (connection) =>
      offsetFetchV8.api.async(connection, [{ groupId: this.name, memberEpoch: -1, topics }], true),
    ).catch(undefinedFor('UNSTABLE_OFFSET_COMMIT'));
    return answer && Number(answer.groups[0]!.topics[0]!.partitions[0]!.committedOffset);
  }

  async addPartitions({ producerId, producerEpoch }: Producer, partitions: number[]): Promise<void> {
    const topics = [{ name: this.cluster.settings.topic, partitions }];
    await this.call(this.coordinator, (connection) =>
      addPartitionsToTxnV3.api.async(connection, [
        { transactionalId: this.name, producerId, producerEpoch, verifyOnly: false, topics },
      ]),
    );
  }

  async addGroup({ producerId, producerEpoch }: Producer): Promise<void> {
    await this.call(this.coordinator, (connection) =>
      addOffsetsToTxnV3.api.async(connection, this.name, producerId, producerEpoch, this.name),
    );
  }

  async setOffset({ producerId, producerEpoch }: Producer, offset: number): Promise<void> {
    const { name, cluster } = this;
    const partitions = [
      { partitionIndex: 0, committedOffset: BigInt(offset), committedLeaderEpoch: -1, committedMetadata: '' },
    ];
    await this.call(this.groupCoordinator, (connection) =>
      txnOffsetCommitV3.api.async(connection, name, name, producerId, producerEpoch, -1, '', null, [
        { name: cluster.settings.topic, partitions },
      ]),
    );
  }

  async end({ producerId, producerEpoch }: Producer, outcome: 'commit' | 'abort'): Promise<void> {
    await this.call(this.coordinator, (connection) =>
      endTxnV3.api.async(connection, this.name, producerId, producerEpoch, outcome === 'commit'),
    );
  }

  private async call<T>(broker: Broker, request: (connection: Connection) => Promise<T>): Promise<T> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.cluster.call(broker, request);
      } catch (error) {
        if (tries === BUSY_TRIES || !isRefusal(error, 'CONCURRENT_TRANSACTIONS')) throw error;
        await sleep(BUSY_PAUSE_MS);
      }
    }
  }
}

function undefinedFor(refusal: string): (error: unknown) => undefined {
  return (error) => {
    if (!isRefusal(error, refusal)) throw error;
  };
}
