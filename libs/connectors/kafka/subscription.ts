import type { ConnectorContext } from '#core/connector/context.js';
import type { Partition, PartitionReader } from '#core/connector/source.js';
import type { Json } from '#core/json.js';
import { parseOptions, resolveStart } from '../network/options.js';
import { Cluster } from './cluster.js';
import { GroupOffsets } from './group-offsets.js';
import { type KafkaSourceOptions, kafkaSourceOptions, type KafkaSourceSettings } from './kafka-options.js';
import { type KafkaPosition, KafkaReader } from './kafka-reader.js';

/** What the partitions of one source subtask share. It lasts as long as the attempt. */
export class Subscription {
  private readonly settings: KafkaSourceSettings;
  private readonly cluster: Cluster;
  private readonly offsets: GroupOffsets | undefined;
  private partitions = 0;
  private initialPartitions: number | undefined;

  constructor(
    options: KafkaSourceOptions,
    private readonly context: ConnectorContext,
  ) {
    this.settings = parseOptions(kafkaSourceOptions, options, 'Kafka source');
    this.cluster = new Cluster(this.settings, context);
    const { group = `tidemark-${context.jobName}` } = this.settings;
    this.offsets = group === false ? undefined : new GroupOffsets(group, this.cluster, context);
    context.signal.throwIfAborted();
    context.signal.addEventListener('abort', () => this.cluster.close(), { once: true });
  }

  async discover(restored: ReadonlyMap<string, Json>): Promise<Partition[]> {
    const count = async (): Promise<number> => (await this.cluster.describe()).leaders.length;
    // Later on an outage is for the readers to report and wait out.
    const found = this.partitions === 0 ? await this.cluster.reach(count) : await count().catch(() => 0);
    this.partitions = Math.max(this.partitions, found);
    const [position] = restored.values() as Iterable<KafkaPosition>;
    this.initialPartitions ??= position?.initialPartitions ?? found;
    return Array.from({ length: this.partitions }, (_, index) => ({ id: String(index), index }));
  }

  open<T>(partition: number, position: Json | undefined): PartitionReader<T> {
    const { settings, context, offsets } = this;
    const initialPartitions = this.initialPartitions!;
    const asked = resolveStart(settings.startFrom)!;
    // All that is in a partition which was added after the job's start is later than that start.
    const start = asked === 'latest' && partition >= initialPartitions ? 'earliest' : asked;
    const from = (position as KafkaPosition | undefined) ?? { start, initialPartitions };
    return new KafkaReader(settings, partition, from, offsets, context);
  }
}
