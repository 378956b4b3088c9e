import type { ConnectorContext } from '../connector/context.js';
import type { DeadLetter } from '../connector/sink.js';
import { NodeError } from '../errors.js';
import type { SourceSpec } from '../graph/graph.js';
import type { Json } from '../json.js';
import type { Outlet } from '../operators/outlet.js';
import { Timestamper } from '../operators/timestamper.js';
import { Valve } from '../time/valve.js';
import { tickInterval, WatermarkTrack } from '../time/watermark-track.js';
import type { AlignmentGroup } from './alignment.js';
import type { Part, PartSnapshot, SlotHost } from './host.js';
import { PartitionSet, type Assigned } from './partition-set.js';
import type { DrainPositions } from './ports.js';
import type { RestoredNode } from './restored.js';
import { SourceIntake } from './source-intake.js';
import { SourcePartition } from './source-partition.js';
import type { NodeStatus } from './status.js';
import { Task } from './task.js';

/** Each holds a batch and perhaps a file, so of input that ends only so many are read at once. */
const MAX_OPEN_BOUNDED_PARTITIONS = 32;
const MAX_PARTITIONS_IN_STATUS = 200;
/** In ingestion time, how far the watermark of a quiet partition stays behind the clock, for appends on their way. */
const INGESTION_MARGIN_MS = 500;

/** A task that reads one subtask's partitions of a source. Barriers start here, between two batches. */
export class SourceTask extends Task implements Part {
  private outlet!: Outlet;
  private intake!: SourceIntake;
  private readonly context: ConnectorContext;
  private readonly set: PartitionSet;
  private readonly valve = new Valve({
    watermark: (watermark) => {
      this.slot.changed();
      this.outlet.watermark(watermark);
    },
    idle: (idle) => this.outlet.idle(idle),
  });
  private readonly partitions: SourcePartition[] = [];
  private unopened: SourcePartition[] = [];
  private reading: SourcePartition[] = [];
  private readonly ready: SourcePartition[] = [];
  private found: Assigned[] = [];
  private discoveries = 0;
  private ends: DrainPositions[string] | undefined = undefined;
  private dueBarrier: number | undefined = undefined;
  private uncommitted: { checkpoint: number; positions: [SourcePartition, Json][] } | undefined = undefined;
  private hasEnded = false;

  constructor(
    node: string,
    slot: SlotHost,
    private readonly spec: SourceSpec,
    private readonly alignment: AlignmentGroup | undefined,
  ) {
    super(node, slot);
    this.context = slot.connectorContext(node);
    this.set = new PartitionSet(spec.source, this.context);
    alignment?.report(node, -Infinity);
    const { watermarkIntervalMs, mode } = slot.settings;
    const intervalMs =
      spec.ingestion && mode === 'streaming'
        ? watermarkIntervalMs
        : tickInterval(spec.watermarks, watermarkIntervalMs);
    if (intervalMs !== undefined) this.every(intervalMs, () => this.tick(intervalMs));
    if (spec.source.discoveryIntervalMs)
      this.every(spec.source.discoveryIntervalMs, () => this.discoveries > 0 || this.ends || this.discover());
  }

  get ended(): boolean {
    return this.hasEnded;
  }

  attach(outlet: Outlet): void {
    const timestamper = new Timestamper(this.node, this.spec.timestamp, this.slot);
    this.outlet = outlet;
    this.intake = new SourceIntake(this.spec, outlet, timestamper);
    this.parts.push(timestamper, this);
  }

  async open(restored: RestoredNode): Promise<void> {
    this.set.restore(restored);
    this.found = await this.set.discover();
  }

  override begin(): void {
    super.begin();
    this.adopt();
    if (!this.hasEnded) this.valve.checkIdle();
    this.greet();
  }

  trigger(checkpoint: number): void {
    this.dueBarrier = checkpoint;
  }

  drain(ends: DrainPositions): void {
    if (this.ends) return;
    this.ends = Object.hasOwn(ends, this.node) ? ends[this.node] : {};
    for (const partition of this.partitions) this.drainOne(partition);
    if (this.spec.source.discoveryIntervalMs) this.discover();
  }

  async commit(checkpoint: number): Promise<void> {
    const { uncommitted } = this;
    if (uncommitted?.checkpoint !== checkpoint) return;
    this.uncommitted = undefined;
    await Promise.all(uncommitted.positions.map(([partition, position]) => partition.committed(position)));
  }

  override origin(record: unknown): Omit<DeadLetter, 'reason' | 'node'> {
    return this.intake.origin() ?? super.origin(record);
  }

  snapshot(checkpoint: number): PartSnapshot {
    const { partitions } = this;
    const positions = partitions.flatMap((one): [SourcePartition, Json][] =>
      one.reportsCommits && one.position !== undefined ? [[one, one.position]] : [],
    );
    this.uncommitted = { checkpoint, positions };
    const idle = partitions
      .filter(({ track }) => track.idle && !track.timedOut)
      .map(({ partition }) => partition.id);
    return {
      partitions: [...partitions.map((one) => one.snapshot()), ...this.set.dormant()],
      parts: { idle },
    };
  }

  status(): Partial<NodeStatus> {
    // Of very many, those that hold the watermark back are the ones to show.
    const rank = ({ state, track }: SourcePartition): number =>
      state === 'finished' || track.idle
        ? Number.MAX_VALUE
        : Math.max(track.watermark, -Number.MAX_SAFE_INTEGER);
    const { partitions } = this;
    const shown =
      partitions.length <= MAX_PARTITIONS_IN_STATUS
        ? partitions
        : partitions.toSorted((a, b) => rank(a) - rank(b)).slice(0, MAX_PARTITIONS_IN_STATUS);
    return { partitions: shown.map((one) => one.status(this.isAhead(one))) };
  }

  async close(): Promise<void> {
    await Promise.all(this.partitions.map((partition) => partition.close()));
  }

  protected override sendDueBarrier(): void {
    const checkpoint = this.dueBarrier;
    if (checkpoint === undefined || this.sinkHoldsBarrier) return;
    this.dueBarrier = undefined;
    this.adopt();
    this.cut(checkpoint);
  }

  protected work(): boolean {
    if (this.hasEnded || this.slot.paused) return false;
    this.adopt();
    const index = this.ready.findIndex((partition) => !this.isAhead(partition));
    if (index >= 0) this.process(this.ready.splice(index, 1)[0]!);
    this.alignment?.report(
      this.node,
      this.reading.reduce(
        (least, { track }) => (track.idle ? least : Math.min(least, track.watermark)),
        Infinity,
      ),
    );
    if (index >= 0) this.wrote();
    else if (!this.reading.some((partition) => partition.hasBacklog && !this.isAhead(partition)))
      this.flush(true);
    return index >= 0;
  }

  private process(partition: SourcePartition): void {
    const batch = partition.take();
    if (!batch) return this.finish(partition);
    const { records, unreadable, position = partition.position } = batch;
    const moved =
      position !== partition.position && JSON.stringify(position) !== JSON.stringify(partition.position);
    if (moved || records.length > 0 || unreadable?.length) this.slot.changed();
    this.intake.process(batch, partition.track);
    partition.position = position;
    partition.records += records.length;
    if (records.length > 0) partition.lastRecordAt = this.now();
  }

  private finish(partition: SourcePartition): void {
    partition.state = 'finished';
    this.reading = this.reading.filter((other) => other !== partition);
    if (!partition.reportsCommits) this.inBackground(partition.close());
    this.slot.changed();
    this.adopt();
    // It leaves as an idle one does. Time ends only with the task, since more partitions may yet be found.
    if (!this.hasEnded) this.valve.markIdle(partition.time);
  }

  /** Takes in the partitions that were found, opens as many as may be, and ends the task when none is left. */
  private adopt(): void {
    if (this.hasEnded) return;
    // All are added before any watermark is, or the first would send its own for the whole subtask.
    const added = this.found
      .splice(0)
      .map(({ partition, restored }) => ({ one: this.add(partition), restored }));
    for (const { one, restored } of added) {
      one.position = restored?.position;
      if (restored?.finished) one.state = 'finished';
      else this.unopened.push(one);
      if (this.ends) this.drainOne(one);
    }
    const { source } = this.spec;
    for (const one of this.unopened.splice(
      0,
      source.bounded ? MAX_OPEN_BOUNDED_PARTITIONS - this.reading.length : Infinity,
    )) {
      this.reading.push(one);
      this.inBackground(one.open(source));
    }
    for (const { one, restored } of added) {
      if (restored?.watermark != null)
        one.track.emitWatermark(restored.watermark === Number.MAX_VALUE ? Infinity : restored.watermark);
      if (restored?.idle) one.track.markIdle();
      if (restored?.finished) this.valve.markIdle(one.time);
    }
    if (this.reading.length > 0 || this.discoveries > 0 || (source.discoveryIntervalMs && !this.ends)) return;
    this.hasEnded = true;
    this.slot.changed();
    this.alignment?.report(this.node, Infinity);
    this.outlet.end();
    this.flush(true);
  }

  private add(partition: Assigned['partition']): SourcePartition {
    const { valve } = this;
    const time = valve.add();
    const track = new WatermarkTrack(this.spec.watermarks, this, {
      watermark: (watermark) => valve.advance(time, watermark),
      idle: (idle) => (idle ? valve.markIdle(time) : valve.markActive(time, true)),
    });
    const added = new SourcePartition(partition, track, time, this.context, {
      ready: (ready) => {
        this.ready.push(ready);
        this.slot.wake();
      },
      failed: (error) => this.slot.fail(NodeError.of(this.node, error)),
    });
    this.partitions.push(added);
    return added;
  }

  private tick(intervalMs: number): void {
    if (this.slot.paused) return;
    for (const partition of this.reading) {
      const waiting = !partition.hasBacklog;
      partition.track.tick(intervalMs, waiting);
      if (this.spec.ingestion && waiting) partition.track.emitWatermark(this.now() - INGESTION_MARGIN_MS);
    }
  }

  private discover(): void {
    this.discoveries++;
    this.inBackground(
      this.set.discover().then((found) => {
        this.discoveries--;
        this.found.push(...found);
        this.slot.wake();
      }),
    );
  }

  private drainOne(one: SourcePartition): void {
    const { id } = one.partition;
    one.drain(Object.hasOwn(this.ends!, id) ? this.ends![id] : undefined);
  }

  private isAhead({ track }: SourcePartition): boolean {
    return (
      this.alignment !== undefined &&
      !track.idle &&
      track.watermark > this.alignment.least + this.spec.watermarks.alignment!.maxDriftMs
    );
  }

  private inBackground(work: Promise<void>): void {
    work.catch((error: unknown) => this.slot.fail(NodeError.of(this.node, error)));
  }
}
