import { type Broker, offsetCommitV8 } from '@platformatic/kafka';
import type { ConnectorContext } from '#core/connector/context.js';
import { messageOf } from '#core/errors.js';
import type { Cluster } from './cluster.js';
import { isRefusal } from './kafka-errors.js';

/** The first commit ever waits for Kafka to create its topic of offsets. */
const PATIENCE_MS = 10_000;

/**
 * Shows checkpointed offsets in a consumer group, for lag monitors. They are never read back. Nobody joins the group,
 * and Kafka takes commits from outside only while it has no members.
 */
export class GroupOffsets {
  private readonly unsent = new Map<number, number>();
  private sending: Promise<void> = Promise.resolve();
  private coordinator: Broker | undefined;
  private failing = false;

  constructor(
    private readonly group: string,
    private readonly cluster: Cluster,
    private readonly context: ConnectorContext,
  ) {}

  /** The offsets of one checkpoint go in one request. After a failure, which is logged once, nobody waits for them. */
  commit(partition: number, offset: number): Promise<void> | undefined {
    if (this.unsent.size === 0) this.sending = this.sending.then(() => this.send());
    this.unsent.set(partition, offset);
    return this.failing ? undefined : this.sending;
  }

  private async send(): Promise<void> {
    const partitions = [...this.unsent].map(([partitionIndex, offset]) => ({
      partitionIndex,
      committedOffset: BigInt(offset),
      committedLeaderEpoch: -1,
      committedMetadata: '',
    }));
    this.unsent.clear();
    const topics = [{ name: this.cluster.settings.topic, partitions }];
    const attempt = async (): Promise<void> => {
      try {
        this.coordinator ??= await this.cluster.coordinator('group', this.group);
        await this.cluster.call(this.coordinator, (connection) =>
          offsetCommitV8.api.async(connection, this.group, -1, '', null, topics),
        );
      } catch (error) {
        this.coordinator = undefined;
        throw isRefusal(error, 'UNKNOWN_MEMBER_ID')
          ? new Error('other consumers are in that group. Name another.')
          : error;
      }
    };
    try {
      await this.cluster.persist(
        `commit offsets to the group "${this.group}" of`,
        attempt,
        this.failing ? 0 : PATIENCE_MS,
      );
      this.failing = false;
    } catch (error) {
      if (!this.failing && !this.context.signal.aborted)
        this.context.log('warn', `${messageOf(error)} Only lag monitors are affected.`);
      this.failing = true;
    }
  }
}
