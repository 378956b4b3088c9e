/** The greatest time at or before `time` that is `offset` past a multiple of `period`. */
export function alignDown(time: number, period: number, offset = 0): number {
  return Math.floor((time - offset) / period) * period + offset;
}

/**
 * Cuts time wherever a tumbling or sliding window starts or ends, so that all events of a slice are in the same
 * windows. Size 5 with slide 2 cuts at every 1; size 60 with slide 5 at every 5. A window is named by its *last*
 * millisecond, which is when it fires.
 */
export class Slicer {
  /** The slice that `locate` found, as `[start, end)`. */
  start = Infinity;
  end = -Infinity;
  /** Its earliest and its latest window. With a slide above the size it may be in none: then `firstLast > finalLast`. */
  firstLast = 0.5;
  finalLast = 0.5;

  constructor(
    readonly size: number,
    readonly slide: number,
    private readonly offset: number,
  ) {}

  locate(time: number): void {
    if (time >= this.start && time < this.end) return;
    const latestStart = alignDown(time, this.slide, this.offset);
    this.finalLast = latestStart + this.size - 1;
    this.firstLast = this.lastAfter(time - 1);
    this.start = Math.max(latestStart, this.firstLast - this.slide + 1);
    this.end = Math.min(latestStart + this.slide, this.firstLast + 1);
  }

  /** The first window that ends after `time`. */
  lastAfter(time: number): number {
    return alignDown(time, this.slide, this.offset + this.size - 1) + this.slide;
  }
}
