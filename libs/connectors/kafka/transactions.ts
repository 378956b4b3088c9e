import type { Cluster, Topic } from './cluster.js';
import type { Compression, Message, Producer } from './encode-batch.js';
import { produce } from './produce.js';
import { TransactionalId } from './transactional-id.js';

/** A transaction lasts for one chunk. One that a crash leaves open holds consumers back until the restart, or this long. */
const TIMEOUT_MS = 60_000;
/**
 * The coordinator keeps an epoch's time-out, so this one marks an epoch that only repeats a commit. Whoever finds
 * such an epoch unfinished finishes it, where a new epoch would abort the committed rows.
 */
export const REPEAT_TIMEOUT_MS = 60_001;

/**
 * One epoch of a writer's transactional id. Each transaction also commits its chunk's sequence, as an offset of the
 * consumer group of the same name, so Kafka itself says whether a chunk is in. Opening a session ends any open
 * transaction and fences every earlier session, so that answer stays true. After any error, open a new one.
 */
export class TransactionSession {
  private readonly sequences = new Map<number, number>();

  private constructor(
    private readonly cluster: Cluster,
    private readonly id: TransactionalId,
    private readonly producer: Producer,
    private lastSequence: number,
  ) {}

  /**
   * A coordinator that is killed while it ends a transaction can come back and record it as complete, with its markers
   * never written (Kafka 4.4 does). The rows and the offset then stay pending for ever, so that end is repeated here.
   */
  static async open(cluster: Cluster, writer: string, topic: Topic): Promise<TransactionSession> {
    const id = await TransactionalId.find(cluster, writer);
    // The outcome of the last transaction is asked for first, as a new epoch forgets it.
    const last = await id.describe();
    if (last?.transactionTimeoutMs === REPEAT_TIMEOUT_MS && last.transactionState !== 'CompleteAbort')
      await repeatEnd(id, last, topic, 'commit');
    else if (last?.transactionState === 'CompleteCommit' && (await id.offset()) === undefined)
      await repeatEnd(id, await id.newEpoch(REPEAT_TIMEOUT_MS), topic, 'commit');

    const producer = await id.newEpoch(TIMEOUT_MS);
    const lastSequence = await id.offset();
    if (lastSequence !== undefined) return new TransactionSession(cluster, id, producer, lastSequence);
    await repeatEnd(id, producer, topic, 'abort');
    throw new Error(
      `a transaction of ${writer} has not ended. If that lasts, find and abort it with kafka-transactions.sh`,
    );
  }

  get writer(): string {
    return this.id.name;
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
    const { cluster, id, producer, sequences } = this;
    await id.addPartitions(producer, [...new Set(messages.map(({ partition }) => partition))]);
    await produce(cluster, topic, messages, compression, {
      ...producer,
      transactionalId: id.name,
      sequences,
    });
    await id.addGroup(producer);
    await id.setOffset(producer, sequence);
    await id.end(producer, 'commit');
    this.lastSequence = sequence;
  }
}

/** An empty transaction over all that the writer can reach. Its markers end whatever the same producer left open. */
async function repeatEnd(
  id: TransactionalId,
  producer: Producer,
  { leaders }: Topic,
  outcome: 'commit' | 'abort',
): Promise<void> {
  await id.addPartitions(producer, [...leaders.keys()]);
  await id.addGroup(producer);
  await id.end(producer, outcome);
}
