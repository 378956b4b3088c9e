import { copy } from '../encoding/copy.js';
import { NodeError } from '../errors.js';
import { LATE_BY_INPUT, type IntervalJoinSpec } from '../graph/graph.js';
import type { Key } from '../state/keys.js';
import { countUpTo } from '../state/sorted.js';
import type { Outlet } from './outlet.js';
import { KEY_TIMER, ScopedOperator } from './scoped-operator.js';
import { addToBuffer, bufferIn, takeFromBuffer } from './time-buffer.js';
import { requireTimestamp } from './window-rows.js';

const SIDES = ['left', 'right'] as const;

/** Keeps each side's records for as long as one of the other side can still match them. */
export class IntervalJoin extends ScopedOperator {
  /** How long after its timestamp a record of each side is kept. */
  private readonly keepMs: readonly [number, number];

  constructor(
    outlet: Outlet,
    private readonly spec: IntervalJoinSpec,
  ) {
    super(outlet);
    this.keepMs = [Math.max(spec.upperMs, 0), Math.max(-spec.lowerMs, 0)];
  }

  record(value: unknown, timestamp: number, input: 0 | 1, key: Key, hash: number): void {
    try {
      requireTimestamp(timestamp);
    } catch (error) {
      return this.ledger.reject(error, value);
    }
    if (timestamp < this.currentWatermark)
      return this.outlet.emitLate(LATE_BY_INPUT[input], value, timestamp);
    try {
      this.enter(this.store.acquire(key, hash));
    } catch (error) {
      throw NodeError.of(this.node, error);
    }
    try {
      this.match(value, timestamp, input);
      addToBuffer(this.current, SIDES[input], value, timestamp);
      this.setTimer('event', timestamp + this.keepMs[input], KEY_TIMER);
      this.ledger.took('counted');
    } catch (error) {
      this.ledger.fail(error, value);
    }
    this.leave();
  }

  protected onTimer(): void {
    // Everything that the watermark has passed goes at once, which leaves nothing to do for the timers after this.
    SIDES.forEach((side, input) =>
      takeFromBuffer(this.current, side, this.currentWatermark - this.keepMs[input]!),
    );
  }

  private match(value: unknown, timestamp: number, input: 0 | 1): void {
    const others = bufferIn(this.current, SIDES[1 - input]!);
    if (!others) return;
    const { lowerMs, upperMs, process } = this.spec;
    const [from, to] =
      input === 0 ? [timestamp + lowerMs, timestamp + upperMs] : [timestamp - upperMs, timestamp - lowerMs];
    const { output, currentWatermark, currentProcessingTime, out } = this.emitter;
    for (let i = countUpTo(others.times, from - 1); i < others.times.length && others.times[i]! <= to; i++) {
      const [left, right] = input === 0 ? [value, others.values[i]] : [others.values[i], value];
      const [leftTimestamp, rightTimestamp] =
        input === 0 ? [timestamp, others.times[i]!] : [others.times[i]!, timestamp];
      this.emitter.time = Math.max(leftTimestamp, rightTimestamp);
      const context = {
        key: this.key,
        timestamp: this.emitter.time,
        leftTimestamp,
        rightTimestamp,
        output,
        currentWatermark,
        currentProcessingTime,
      };
      process(copy(left), copy(right), context, out);
    }
  }
}
