import { formatDuration, toMillis, type Duration } from './duration.js';

export interface WatermarkOutput {
  /** Promises that no event at or before this time is still to come. One that is not higher than the last is ignored. */
  emitWatermark(timestamp: number): void;
  /** Lets time go on without this input, until its next event or watermark. */
  markIdle(): void;
  markActive(): void;
}

/** Makes the watermarks of one partition. Its fields are not checkpointed, but the watermark that it reached is. */
export interface WatermarkGenerator<T> {
  /** Called after the event has gone downstream. A punctuated generator emits here. */
  onEvent?(event: T, timestamp: number, output: WatermarkOutput): void;
  /** Called at the job's `watermarkInterval`. */
  onPeriodicEmit?(output: WatermarkOutput): void;
}

export interface GeneratorContext {
  currentProcessingTime(): number;
}

export interface WatermarkSettings<T> {
  readonly description: string;
  /** Absent for the strategy that makes no watermarks. */
  readonly createGenerator?: (context: GeneratorContext) => WatermarkGenerator<T>;
  /** How far a built-in generator stays behind the greatest timestamp. */
  readonly delayMs?: number;
  /** Whether watermarks wait for the next tick, and how often that comes if not at the job's interval. */
  readonly periodic?: { readonly intervalMs: number | undefined };
  readonly idlenessMs?: number;
  readonly quietMs?: number;
  readonly alignment?: { readonly group: string; readonly maxDriftMs: number };
}

/** How a stream's watermarks are made. Each method gives a new strategy. */
export interface WatermarkStrategy<T> {
  /** @internal */
  readonly settings: WatermarkSettings<T>;
  /** Time goes on without a partition that has had nothing to read for this long. */
  withIdleness(timeout: Duration): WatermarkStrategy<T>;
  /** Once a partition has had nothing to read for this long, its watermark moves with the clock. */
  withQuietAdvance(after: Duration): WatermarkStrategy<T>;
  /** Pauses a partition whose watermark is more than `maxDrift` ahead of the least in its group. */
  withAlignment(group: string, maxDrift: Duration): WatermarkStrategy<T>;
  /** Sends watermarks on a tick, as Flink does, instead of after every event. */
  periodic(interval?: Duration): WatermarkStrategy<T>;
}

function strategy<T>(settings: WatermarkSettings<T>): WatermarkStrategy<T> {
  return {
    settings,
    withIdleness: (timeout) => strategy({ ...settings, idlenessMs: toMillis(timeout, 'The idleness', 1) }),
    withQuietAdvance: (after) =>
      strategy({ ...settings, quietMs: toMillis(after, 'The wait before time advances by the clock') }),
    withAlignment: (group, maxDrift) =>
      strategy({ ...settings, alignment: { group, maxDriftMs: toMillis(maxDrift, 'The allowed drift') } }),
    periodic: (interval) =>
      strategy({
        ...settings,
        periodic: {
          intervalMs: interval === undefined ? undefined : toMillis(interval, 'The watermark interval', 1),
        },
      }),
  };
}

class BoundedOutOfOrderness implements WatermarkGenerator<unknown> {
  private greatest = -Infinity;

  constructor(private readonly delayMs: number) {}

  onEvent(_event: unknown, timestamp: number, output: WatermarkOutput): void {
    if (timestamp > this.greatest) output.emitWatermark((this.greatest = timestamp) - this.delayMs - 1);
  }
}

export const watermarks = {
  /** For events that are at most `delay` out of order. */
  boundedOutOfOrderness<T = unknown>(delay: Duration): WatermarkStrategy<T> {
    const delayMs = toMillis(delay, 'The out-of-orderness');
    return strategy<T>({
      description: `up to ${formatDuration(delayMs)} out of order`,
      delayMs,
      createGenerator: () => new BoundedOutOfOrderness(delayMs),
    });
  },

  /** For timestamps that never fall. */
  monotonous<T = unknown>(): WatermarkStrategy<T> {
    return strategy({ ...watermarks.boundedOutOfOrderness<T>(0).settings, description: 'in order' });
  },

  /** Keeps the watermark `lag` behind the clock, whatever the events say. */
  lagging<T = unknown>(lag: Duration): WatermarkStrategy<T> {
    const lagMs = toMillis(lag, 'The lag');
    return strategy<T>({
      description: `${formatDuration(lagMs)} behind the clock`,
      createGenerator: (context) => ({
        onPeriodicEmit: (output) => output.emitWatermark(context.currentProcessingTime() - lagMs),
      }),
    });
  },

  /** No watermark but the final one. */
  none<T = unknown>(): WatermarkStrategy<T> {
    return strategy({ description: 'no watermarks' });
  },

  /** A generator of your own, made once for each partition. */
  forGenerator<T>(
    createGenerator: (context: GeneratorContext) => WatermarkGenerator<T>,
  ): WatermarkStrategy<T> {
    return strategy({ description: 'custom watermarks', createGenerator });
  },
};
