import type { WatermarkValue } from '#core/runtime/status.js';
import type { Pace } from './slot-report.js';

/** A long silence counts for this much less after each later record, so that one outage is soon forgotten. */
const PAUSE_DECAY = 0.9;

interface Observation {
  readonly records: number;
  readonly watermark: WatermarkValue;
  /** Whether records are known or thought to wait. */
  readonly isExpected: boolean;
  /** By default, when `records` was seen to change. */
  readonly lastRecordAt?: number;
}

/** Follows when the records and the watermark of one partition or subtask last changed. */
export class PaceMeter {
  #last: Observation | undefined;
  #recordAt = 0;
  #movedAt = 0;
  #expectedAt = 0;
  #usualPauseMs = 0;

  measure(seen: Observation, at: number): Pace {
    const last = this.#last;
    this.#last = seen;
    const hasRecords = seen.records !== last?.records;
    if (hasRecords) {
      const recordAt = seen.lastRecordAt ?? at;
      if (last?.records)
        this.#usualPauseMs = Math.round(
          Math.max(recordAt - this.#recordAt, this.#usualPauseMs * PAUSE_DECAY),
        );
      this.#recordAt = recordAt;
    }
    if (seen.watermark !== last?.watermark) this.#movedAt = at;
    if (hasRecords || !last?.isExpected) this.#expectedAt = at;
    const since = (time: number): number => Math.max(0, at - time);
    return {
      ages: {
        silentMs: since(this.#recordAt),
        standingMs: since(this.#movedAt),
        stalledMs: seen.isExpected ? since(this.#expectedAt) : 0,
      },
      usualPauseMs: this.#usualPauseMs,
    };
  }
}
