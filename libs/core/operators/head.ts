import type { Decoder } from '../encoding/decoder.js';
import type { Key } from '../state/keys.js';
import type { TimeListener } from '../time/valve.js';

/**
 * The first operator of a task that reads from an exchange. Unlike a chained step it can put work off, so that
 * neither a million timers nor a slow call blocks the slot.
 */
export interface Head extends TimeListener {
  /** The watermark that it was restored with, or has reached. */
  readonly currentWatermark: number;
  /** Whether it can take no record now. It wakes the slot when that changes. */
  readonly full: boolean;
  /** Whether calls are open, which a barrier waits for. */
  readonly waiting: boolean;
  /** The time of its next processing-time timer. */
  readonly nextClockTime: number;
  record(value: unknown, timestamp: number, input: number, key: Key, hash: number): void;
  /** Takes a key's events of one slice, which their sender has combined. */
  partial?(key: Key, hash: number, input: Decoder): void;
  /** Says which keys come next. */
  prefetch?(hashes: Int32Array): void;
  /** A key that it holds with this hash, so that the same one need not be decoded. */
  likelyKey?(hash: number): Key | undefined;
  clockReached(time: number): void;
  end(): void;
  /** Does a bounded share of the work that time has made due. Nothing else may be called until it says that all is done. */
  settle(): boolean;
}

/** Lets a stateless step stand first in a task, as it must behind a union or a rebalance. */
export function headOf(
  step: TimeListener & { record(value: unknown, timestamp: number, input: number): void; end(): void },
): Head {
  return {
    currentWatermark: -Infinity,
    full: false,
    waiting: false,
    nextClockTime: Infinity,
    record: (value, timestamp, input) => step.record(value, timestamp, input),
    watermark: (watermark) => step.watermark(watermark),
    idle: (idle) => step.idle(idle),
    end: () => step.end(),
    clockReached: () => {},
    settle: () => true,
  };
}
