import { buildGraph, type JobDefinition } from '../api/job.js';
import type { Sink } from '../connector/sink.js';
import { copyWherePossible } from '../encoding/copy.js';
import type { GraphNode, JobGraph } from '../graph/graph.js';
import { LocalSlots } from '../runtime/local-slots.js';
import { blobsOf, type SlotSnapshot } from '../runtime/snapshot.js';
import { ManualClock } from './manual-clock.js';
import { ManualPartition, manualSource } from './manual-source.js';
import { MemoryBlobs } from './memory-blobs.js';

export interface RigOptions {
  readonly params?: Readonly<Record<string, string>>;
  /** By default, the job's. */
  readonly parallelism?: number;
  /** Where the clock starts, in epoch milliseconds. By default 0. */
  readonly clock?: number;
  /** How many partitions each source has, by its id. By default 1. */
  readonly partitions?: Readonly<Record<string, number>>;
  /** @internal False runs every window on the general operator, which the faster ones must agree with. */
  readonly fastOperators?: boolean;
  /** False lets a step return while async calls are open, so that a test can answer them or let them time out. */
  readonly awaitCalls?: boolean;
}

/** Something that left the job. `from` is a sink's id, or one of the two below. */
export interface Emitted {
  readonly from: string;
  readonly value: unknown;
  readonly timestamp: number;
}

/** No step's id has a dot. */
export const LATE_EVENTS = '.late';
export const DEAD_LETTERS = '.dead-letters';

/** Taken now, so that a test runner's fake timers do not stop the rig. */
const { setImmediate, setTimeout } = globalThis;

/** Runs a job on the real slots, with its sources, sinks and clock replaced by ones that a test holds. */
export class Rig {
  clock: ManualClock;
  slots!: LocalSlots;
  readonly blobs = new MemoryBlobs();
  readonly inputs = new Map<string, ManualPartition[]>();
  readonly emitted: Emitted[] = [];
  /** The progress of time at each sink's first subtask. */
  readonly progress: ({ readonly sink: string } & (
    { readonly watermark: number } | { readonly idle: boolean }
  ))[] = [];
  private readonly lastProgress = new Map<string, { watermark: number; idle: boolean }>();
  private saved: {
    snapshots?: SlotSnapshot[];
    clock: number;
    emitted: number;
    logs: Map<ManualPartition, number>;
  };
  private attempt = 0;

  constructor(
    private job: JobDefinition,
    private options: RigOptions,
  ) {
    this.clock = new ManualClock(options.clock ?? 0);
    this.saved = { clock: this.clock.now(), emitted: 0, logs: new Map() };
  }

  /** Starts from the last checkpoint. Whatever came in or went out since is forgotten, and the clock goes back. */
  async start(
    change: { job?: JobDefinition; parallelism?: number; resetWatermarks?: boolean } = {},
  ): Promise<void> {
    const { saved } = this;
    if (this.attempt > 0) await this.slots.close();
    this.job = change.job ?? this.job;
    this.options = { ...this.options, parallelism: change.parallelism ?? this.options.parallelism };
    this.clock = new ManualClock(saved.clock);
    this.emitted.length = saved.emitted;
    for (const partition of [...this.inputs.values()].flat())
      partition.log.length = saved.logs.get(partition) ?? 0;
    this.slots = new LocalSlots(() => this.build(), {
      jobId: '0'.repeat(32),
      attempt: ++this.attempt,
      clock: this.clock,
      blobs: this.blobs,
      restore: saved.snapshots && { snapshots: saved.snapshots, resetWatermarks: change.resetWatermarks },
      lateEvents: this.sink(LATE_EVENTS),
      deadLetters: this.sink(DEAD_LETTERS),
      onLog: () => {},
    });
    await this.settle(() => this.slots.all('running'));
  }

  async checkpoint(): Promise<void> {
    const { slots } = this;
    slots.startCheckpoint();
    await this.settle(() => slots.checkpoint !== undefined);
    const snapshots = slots.checkpoint!;
    const logs = new Map(
      [...this.inputs.values()].flat().map((partition) => [partition, partition.log.length]),
    );
    this.saved = { snapshots, clock: this.clock.now(), emitted: this.emitted.length, logs };
    this.blobs.retain(new Set(snapshots.flatMap(blobsOf).map(({ id }) => id)));
  }

  /** Runs the slots until they have nothing to do and `done` holds. Throws what fails the job. */
  async settle(
    done = (): boolean =>
      this.options.awaitCalls === false || !this.slots.slots.some((slot) => slot.awaitsCalls),
  ): Promise<void> {
    for (;;) {
      await new Promise((resolve) => setImmediate(resolve));
      let worked = false;
      while (this.clock.runDeferred()) worked = true;
      if (this.slots.failure) throw this.slots.failure.error;
      if (worked) continue;
      if (done()) return;
      await new Promise((resolve) => setTimeout(resolve, 1));
    }
  }

  private build(): JobGraph {
    const { params, parallelism, fastOperators } = this.options;
    const graph = buildGraph(this.job, { params, fastOperators, overrides: { parallelism } });
    // The nodes are this rig's own, and edges refer to them, so they are changed in place.
    for (const node of graph.nodes) Object.assign(node, { spec: this.replaced(node) });
    return graph;
  }

  private replaced({ id, spec }: GraphNode): GraphNode['spec'] {
    if (spec.type === 'sink') return { ...spec, sink: this.sink(id) };
    if (spec.type !== 'source') return spec;
    if (!this.inputs.has(id))
      this.inputs.set(
        id,
        Array.from({ length: this.options.partitions?.[id] ?? 1 }, () => new ManualPartition()),
      );
    return { ...spec, source: manualSource(spec.source, this.inputs.get(id)!) };
  }

  private sink(from: string): Sink<unknown> {
    const last = this.lastProgress.get(from) ?? { watermark: -Infinity, idle: false };
    this.lastProgress.set(from, last);
    return {
      description: { connector: 'test' },
      open: ({ subtask }) => ({
        write: (value, timestamp) =>
          void this.emitted.push({ from, value: copyWherePossible(value), timestamp }),
        // A restart says again where time stands, which is no progress.
        onWatermark: (watermark) => {
          if (subtask === 0 && watermark > last.watermark)
            this.progress.push({ sink: from, watermark: (last.watermark = watermark) });
        },
        onIdle: (idle) => {
          if (subtask === 0 && idle !== last.idle)
            this.progress.push({ sink: from, idle: (last.idle = idle) });
        },
      }),
    };
  }
}
