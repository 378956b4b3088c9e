import type { Clock } from './clock.js';

/** One timer of a clock, whose ringing is noted and then taken when its owner has a turn. */
export class Alarm {
  private time = Infinity;
  private cancel: (() => void) | undefined;
  private reached: number | undefined = undefined;

  constructor(
    private readonly clock: Clock,
    private readonly onRing: () => void,
  ) {}

  /** Makes it ring no later than `time`. */
  ringBy(time: number): void {
    if (time >= this.time) return;
    this.cancel?.();
    this.time = time;
    this.cancel = this.clock.at(time, (reached) => {
      this.time = Infinity;
      this.cancel = undefined;
      this.reached = reached;
      this.onRing();
    });
  }

  /** The time that had passed when it rang, if it has since the last call. */
  take(): number | undefined {
    const { reached } = this;
    this.reached = undefined;
    return reached;
  }

  close(): void {
    this.cancel?.();
    this.time = -Infinity;
  }
}
