import type { ConnectorContext } from '../connector/context.js';
import type { Partition, Source } from '../connector/source.js';
import type { Json } from '../json.js';
import { hashKey } from '../state/keys.js';
import type { RestoredNode } from './restored.js';
import type { PartitionSnapshot } from './snapshot.js';

export interface Assigned {
  readonly partition: Partition;
  readonly restored: (PartitionSnapshot & { readonly idle: boolean }) | undefined;
}

/**
 * Finds the partitions that are this subtask's. Every subtask is given all stored positions and lists all
 * partitions, so a position moves with its partition and the subtasks need not talk.
 */
export class PartitionSet {
  /** What the checkpoint holds for partitions that have not been listed yet. */
  private readonly unclaimed = new Map<string, NonNullable<Assigned['restored']>>();
  private readonly listed = new Set<string>();
  private hasListed = false;

  constructor(
    private readonly source: Source<unknown>,
    private readonly context: ConnectorContext,
  ) {}

  restore({ former, resetWatermarks }: RestoredNode): void {
    for (const { partitions = [], parts } of former) {
      const idle = new Set(parts.idle as string[] | undefined);
      for (const stored of partitions) {
        if (stored.dormant && this.unclaimed.has(stored.id)) continue;
        this.unclaimed.set(stored.id, {
          ...stored,
          watermark: resetWatermarks ? null : stored.watermark,
          idle: idle.has(stored.id),
        });
      }
    }
  }

  /** This subtask's partitions that were not listed before. */
  async discover(): Promise<Assigned[]> {
    const { subtask, parallelism } = this.context;
    const positions = new Map<string, Json>();
    for (const { id, position, finished } of this.unclaimed.values())
      if (!finished && position !== undefined) positions.set(id, position);
    const assigned: Assigned[] = [];
    const isFirst = !this.hasListed;
    this.hasListed = true;
    for (const partition of await this.source.discover(this.context, positions)) {
      if (this.listed.has(partition.id)) continue;
      this.listed.add(partition.id);
      const isOwn = (partition.index ?? hashKey(partition.id)) % parallelism === subtask;
      if (isOwn) assigned.push({ partition, restored: this.unclaimed.get(partition.id) });
      // The owner of one that comes back later may list it after the next checkpoint, so it stays dormant here.
      if (isOwn || isFirst) this.unclaimed.delete(partition.id);
    }
    return assigned;
  }

  /** A partition that is gone may come back, as a file that was moved away can, and must not then be read again. */
  dormant(): PartitionSnapshot[] {
    return this.context.subtask > 0
      ? []
      : Array.from(this.unclaimed.values(), ({ idle: _idle, ...stored }) => ({ ...stored, dormant: true }));
  }
}
