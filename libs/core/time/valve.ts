/** Takes the progress of event time. */
export interface TimeListener {
  watermark(watermark: number): void;
  idle(idle: boolean): void;
}

export interface ValveInput {
  watermark: number;
  idle: boolean;
  /** Whether it holds the output back. One that comes back from idleness does so only once it has caught up. */
  aligned: boolean;
  finished: boolean;
}

/**
 * Combines the watermarks of several inputs as Flink does: the least of those that are aligned, and never
 * backwards. A finished input counts as idle for good, so time ends only when every input has finished.
 */
export class Valve {
  output = -Infinity;
  isIdle = false;
  readonly inputs: ValveInput[] = [];
  private unfinished: ValveInput[] = [];
  /** False while the least aligned watermark may be above the output. */
  private tight = false;

  constructor(private readonly listener: TimeListener) {}

  add(): ValveInput {
    const input = { watermark: -Infinity, idle: false, aligned: true, finished: false };
    this.inputs.push(input);
    this.unfinished.push(input);
    this.setIdle(false);
    return input;
  }

  advance(input: ValveInput, watermark: number): void {
    if (watermark === Infinity) return this.finish(input);
    if (input.idle || input.finished || watermark <= input.watermark) return;
    const couldHoldBack = !this.tight || input.watermark <= this.output;
    input.watermark = watermark;
    if (watermark >= this.output) input.aligned = true;
    if (couldHoldBack) this.emitLeast();
  }

  markIdle(input: ValveInput): void {
    if (input.idle || input.finished) return;
    input.idle = true;
    this.leave(input);
  }

  /** With `hold`, the input holds the output back even if it is behind. */
  markActive(input: ValveInput, hold: boolean): void {
    if (!input.idle || input.finished) return;
    input.idle = false;
    input.aligned = hold || input.watermark >= this.output;
    this.tight = false;
    this.setIdle(false);
  }

  finish(input: ValveInput): void {
    if (input.finished) return;
    input.finished = true;
    this.unfinished = this.unfinished.filter((other) => other !== input);
    if (this.unfinished.length === 0) this.emit(Infinity);
    else this.leave(input);
  }

  /** Goes idle if no input is active, as when there is none. */
  checkIdle(): void {
    if (this.unfinished.every((input) => input.idle)) this.setIdle(true);
  }

  private leave(input: ValveInput): void {
    const heldBack = input.aligned && input.watermark <= this.output;
    input.aligned = false;
    if (this.unfinished.some((other) => !other.idle)) {
      if (heldBack) this.emitLeast();
      return;
    }
    if (heldBack) this.emit(this.inputs.reduce((most, other) => Math.max(most, other.watermark), -Infinity));
    this.setIdle(true);
  }

  private emitLeast(): void {
    const { unfinished } = this;
    let least = Infinity;
    for (let i = 0; i < unfinished.length; i++) {
      const input = unfinished[i]!;
      if (input.aligned && input.watermark < least) least = input.watermark;
    }
    this.tight = least !== Infinity;
    if (this.tight) this.emit(least);
  }

  private emit(watermark: number): void {
    if (watermark > this.output) this.listener.watermark((this.output = watermark));
  }

  private setIdle(idle: boolean): void {
    if (idle !== this.isIdle) this.listener.idle((this.isIdle = idle));
  }
}
