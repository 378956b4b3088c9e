import type { Clock } from '../time/clock.js';

/** A clock that moves only when it is told to, and runs deferred work only when it is asked to. */
export class ManualClock implements Clock {
  private deferred: (() => void)[] = [];
  private readonly timers = new Set<{
    readonly time: number;
    readonly callback: (reached: number) => void;
  }>();

  constructor(private time = 0) {}

  now(): number {
    return this.time;
  }

  at(time: number, callback: (reached: number) => void): () => void {
    const timer = { time, callback };
    this.timers.add(timer);
    return () => this.timers.delete(timer);
  }

  defer(callback: () => void): void {
    this.deferred.push(callback);
  }

  /** Runs what has been deferred so far. False if there was nothing. */
  runDeferred(): boolean {
    const callbacks = this.deferred;
    this.deferred = [];
    for (const callback of callbacks) callback();
    return callbacks.length > 0;
  }

  nextTime(): number | undefined {
    let next: number | undefined;
    for (const { time } of this.timers) next = Math.min(next ?? time, time);
    return next;
  }

  /** Jumps to `time`, and then fires the timers that were set for it or earlier, in their order. */
  advanceTo(time: number): void {
    this.time = Math.max(this.time, time);
    const due = [...this.timers].filter((timer) => timer.time <= this.time).sort((a, b) => a.time - b.time);
    for (const timer of due) if (this.timers.delete(timer)) timer.callback(this.time);
  }
}
