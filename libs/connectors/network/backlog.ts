/** Readers ask their log at least twice a second, so an older answer means an outage or a paused reader. */
const FRESH_MS = 1500;

/** What a reader knows of the end of its log. Without a fresh answer, there may be more to read. */
export class Backlog {
  private caughtUpAt = -Infinity;

  /** `at` is when the log answered, by `performance.now()`. Says whether this ends a backlog. */
  answered(caughtUp: boolean, at = performance.now()): boolean {
    const wasPossible = this.possible;
    this.caughtUpAt = caughtUp ? at : -Infinity;
    return wasPossible && !this.possible;
  }

  get possible(): boolean {
    return performance.now() - this.caughtUpAt > FRESH_MS;
  }
}
