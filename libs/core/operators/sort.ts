import { NodeError } from '../errors.js';
import { LATE } from '../graph/graph.js';
import type { Key } from '../state/keys.js';
import { KEY_TIMER, ScopedOperator } from './scoped-operator.js';
import { requireTimestamp } from './window-rows.js';

const PENDING = 'pending';

/** Holds each record until the watermark reaches it. Records wait by their timestamp, each of which has a timer. */
export class Sort extends ScopedOperator {
  record(value: unknown, timestamp: number, _input: number, key: Key, hash: number): void {
    try {
      requireTimestamp(timestamp);
    } catch (error) {
      return this.ledger.reject(error, value);
    }
    if (timestamp <= this.currentWatermark) return this.outlet.emitLate(LATE, value, timestamp);
    try {
      this.enter(this.store.acquire(key, hash));
    } catch (error) {
      throw NodeError.of(this.node, error);
    }
    const pending = this.pending();
    const others = pending.get(timestamp);
    if (others) others.push(value);
    else pending.set(timestamp, [value]);
    this.setTimer('event', timestamp, KEY_TIMER);
    this.ledger.took('counted');
  }

  protected onTimer(time: number): void {
    const pending = this.pending();
    for (const value of pending.get(time)!) this.outlet.emit(value, time);
    pending.delete(time);
    if (pending.size === 0) this.current.dropEntry(PENDING);
  }

  private pending(): Map<number, unknown[]> {
    const { current } = this;
    return (current.entry(PENDING) ?? current.addEntry(PENDING, 'map', new Map())).data as Map<
      number,
      unknown[]
    >;
  }
}
