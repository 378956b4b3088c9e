import { quote } from '../encoding/preview.js';
import { JobError } from '../errors.js';
import type { TimeListener } from './valve.js';
import type { WatermarkGenerator, WatermarkOutput, WatermarkSettings } from './watermarks.js';

export interface TrackClock {
  now(): number;
  /** A clock that stands still while the task cannot read, so that being held up is not taken for silence. */
  listeningTime(): number;
}

/** How often a track with these settings needs its `tick`, if at all. */
export function tickInterval(
  settings: WatermarkSettings<unknown>,
  jobIntervalMs: number,
): number | undefined {
  const { createGenerator, delayMs, periodic, idlenessMs, quietMs } = settings;
  const asksGenerator = createGenerator !== undefined && delayMs === undefined;
  if (!asksGenerator && !periodic && idlenessMs === undefined && quietMs === undefined) return undefined;
  return periodic?.intervalMs ?? jobIntervalMs;
}

/** Runs a strategy for one partition, or for one subtask of a step in mid-stream. */
export class WatermarkTrack implements WatermarkOutput {
  watermark = -Infinity;
  idle = false;
  /** Whether it was the strategy's time-out that made it idle, which a restart does not carry over. */
  timedOut = false;
  /** Whether a user's generator sees each record, after it has gone downstream, where it could be changed. */
  readonly readsRecords: boolean;
  private readonly generator: WatermarkGenerator<unknown>;
  /** What `onEvent` emits to: this track, or a holder until the next tick. */
  private readonly eventOutput: WatermarkOutput;
  private held = -Infinity;
  private heard = false;
  private silentSince: number;
  private watermarkBeforeSilence: number | undefined = undefined;

  constructor(
    private readonly settings: WatermarkSettings<unknown>,
    private readonly clock: TrackClock,
    private readonly listener: TimeListener,
  ) {
    this.generator = settings.createGenerator?.({ currentProcessingTime: () => clock.now() }) ?? {};
    this.readsRecords = settings.delayMs === undefined && this.generator.onEvent !== undefined;
    this.silentSince = clock.listeningTime();
    this.eventOutput = !settings.periodic
      ? this
      : {
          emitWatermark: (time) => void (this.held = Math.max(this.held, checked(time))),
          markIdle: () => this.markIdle(),
          markActive: () => this.markActive(),
        };
  }

  /** Call before a record goes downstream. */
  beforeRecord(): void {
    if (this.idle) this.markActive();
    if (this.heard) return;
    // The clock is read for the first record of each tick only. `tick` allows for the others.
    this.heard = true;
    this.silentSince = this.clock.listeningTime();
    this.watermarkBeforeSilence = undefined;
  }

  afterRecord(record: unknown, timestamp: number): void {
    this.generator.onEvent?.(record, timestamp, this.eventOutput);
  }

  /** `waiting` says that there is nothing to read. Only then does silence count. */
  tick(intervalMs: number, waiting: boolean): void {
    const { idlenessMs, quietMs } = this.settings;
    const now = this.clock.listeningTime();
    if (!waiting) this.silentSince = now;
    else if (this.heard) this.silentSince = Math.min(now, this.silentSince + intervalMs);
    this.heard = false;
    if (!this.timedOut) this.generator.onPeriodicEmit?.(this);
    this.emitWatermark(this.held);

    const silence = now - this.silentSince;
    if (!waiting) this.watermarkBeforeSilence = undefined;
    else if (quietMs !== undefined && this.watermark > -Infinity) {
      if (silence >= quietMs) this.emitWatermark((this.watermarkBeforeSilence ??= this.watermark) + silence);
    } else if (idlenessMs !== undefined && silence >= idlenessMs && !this.idle) {
      this.markIdle();
      this.timedOut = true;
    }
  }

  emitWatermark(timestamp: number): void {
    const watermark = checked(timestamp);
    if (watermark <= this.watermark) return;
    if (this.idle) this.markActive();
    this.listener.watermark((this.watermark = watermark));
  }

  markIdle(): void {
    if (!this.idle) this.listener.idle((this.idle = true));
  }

  markActive(): void {
    this.timedOut = false;
    if (this.idle) this.listener.idle((this.idle = false));
  }
}

function checked(watermark: number): number {
  if (typeof watermark === 'number' && watermark === watermark) return Math.floor(watermark);
  throw new JobError(`A watermark is ${quote(watermark)}. Emit epoch milliseconds.`);
}
