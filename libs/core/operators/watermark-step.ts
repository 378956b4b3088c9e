import { NodeError } from '../errors.js';
import type { Part, PartSnapshot } from '../runtime/host.js';
import type { RestoredNode } from '../runtime/restored.js';
import { toWatermarkValue } from '../runtime/status.js';
import { tickInterval, WatermarkTrack } from '../time/watermark-track.js';
import type { WatermarkSettings } from '../time/watermarks.js';
import type { Outlet } from './outlet.js';
import { ChainedStep } from './stateless.js';
import type { Timestamper } from './timestamper.js';

/** Makes timestamps and watermarks in mid-stream. Of the watermarks that come from upstream, only the final one passes. */
export class WatermarkStep extends ChainedStep implements Part {
  readonly node: string;
  private readonly track: WatermarkTrack;
  private upstreamIdle = false;
  private ownIdle = false;
  private restoredWatermark = -Infinity;

  constructor(
    outlet: Outlet,
    settings: WatermarkSettings<unknown>,
    private readonly timestamper: Timestamper,
  ) {
    super(outlet);
    this.node = outlet.node;
    const { task } = this.ledger;
    this.track = new WatermarkTrack(settings, task, {
      watermark: (watermark) => {
        task.slot.changed();
        outlet.watermark(watermark);
      },
      idle: (idle) => outlet.idle((this.ownIdle = idle) || this.upstreamIdle),
    });
    const intervalMs = tickInterval(settings, task.slot.settings.watermarkIntervalMs);
    if (intervalMs !== undefined)
      task.every(intervalMs, () =>
        this.guarded(() => this.upstreamIdle || this.track.tick(intervalMs, true)),
      );
  }

  record(value: unknown, previous: number): void {
    let timestamp: number;
    this.ledger.enter();
    try {
      timestamp = this.timestamper.reader.read(value, Number.isNaN(previous) ? undefined : previous);
    } catch (error) {
      return this.ledger.reject(error, value);
    }
    this.track.beforeRecord();
    // The restored watermark is sent with the first record, when everything downstream is open.
    if (this.restoredWatermark > this.track.watermark) this.track.emitWatermark(this.restoredWatermark);
    this.ledger.took('passed');
    if (this.track.readsRecords) this.outlet.emitShared(value, timestamp);
    else this.outlet.emit(value, timestamp);
    try {
      this.track.afterRecord(value, timestamp);
    } catch (error) {
      throw NodeError.of(this.node, error);
    }
  }

  override watermark(watermark: number): void {
    if (watermark === Infinity) this.outlet.watermark(watermark);
  }

  override idle(idle: boolean): void {
    this.outlet.idle((this.upstreamIdle = idle) || this.ownIdle);
  }

  open(restored: RestoredNode): void {
    // After a rescale the records come by other ways, and only the least watermark is known to hold for all of them.
    const watermarks = restored
      .watermarks()
      .filter((watermark) => restored.sameParallelism || watermark < Infinity);
    const own = restored.sameParallelism
      ? watermarks[this.ledger.task.slot.assignment.subtask]
      : Math.min(...watermarks);
    this.restoredWatermark = own !== undefined && own < Infinity ? own : -Infinity;
  }

  snapshot(): PartSnapshot {
    return {
      parts: { watermark: toWatermarkValue(Math.max(this.outlet.currentWatermark, this.restoredWatermark)) },
    };
  }

  private guarded(work: () => unknown): void {
    try {
      work();
    } catch (error) {
      throw NodeError.of(this.node, error);
    }
  }
}
