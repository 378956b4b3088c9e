import { NO_CELL } from '../aggregates/accumulators.js';
import type { Decoder } from '../encoding/decoder.js';
import type { Encoder } from '../encoding/encoder.js';
import { preview } from '../encoding/preview.js';
import { NodeError } from '../errors.js';
import { LATE, type WindowSpec } from '../graph/graph.js';
import type { KeyView, NodeStatus } from '../runtime/status.js';
import type { Key } from '../state/keys.js';
import { CellOperator, MAX_VIEWED_WINDOWS } from './cell-operator.js';
import type { Outlet } from './outlet.js';
import { requireTimestamp } from './window-rows.js';

/**
 * Sessions with the default trigger and no allowed lateness, so that each fires once and is gone. A session is one
 * cell, which grows in place. Its timer is not moved as it grows: the key wakes at the old end and is put off then.
 */
export class SessionWindow extends CellOperator {
  constructor(
    outlet: Outlet,
    spec: WindowSpec,
    private readonly gapMs: number | undefined,
  ) {
    super(outlet, spec);
  }

  record(value: unknown, timestamp: number, _input: number, key: Key, hash: number): void {
    const { lists, ledger } = this;
    let end: number;
    try {
      requireTimestamp(timestamp);
      end =
        this.gapMs === undefined
          ? this.spec.assigner.assignWindows(value, timestamp)[0]!.end
          : timestamp + this.gapMs;
      this.cells.select(value);
    } catch (error) {
      return ledger.reject(error, value);
    }
    try {
      const id = this.store.acquire(key, hash);
      let cell = lists.seek(id, end);
      if (cell !== NO_CELL && lists.end(cell) >= timestamp) {
        cell = this.grow(id, cell, timestamp, end);
      } else if (end - 1 > this.currentWatermark) {
        cell = lists.insert(id, cell, timestamp, end);
        this.schedules.event.wakeBy(id, end - 1);
      } else {
        if (lists.oldest(id) === NO_CELL) this.store.remove(id);
        return this.outlet.emitLate(LATE, value, timestamp, this.spec.discardLate);
      }
      this.cells.add(cell, value, timestamp);
      ledger.account.in++;
      ledger.account.counted++;
    } catch (error) {
      throw NodeError.of(this.node, error);
    }
  }

  writeKey(id: number, out: Encoder): void {
    this.writeCells(id, out, true);
  }

  readKey(id: number, input: Decoder): void {
    for (let cell = NO_CELL; input.byte() === 1;) {
      const start = input.float();
      cell = this.lists.insert(id, cell, start, start + input.number());
      this.cells.read(cell, input);
    }
    this.schedules.event.wakeBy(id, this.lists.end(this.lists.oldest(id)) - 1);
  }

  protected wake(id: number, time: number): void {
    const { lists } = this;
    let cell = lists.oldest(id);
    if (lists.end(cell) - 1 === time) {
      this.outlet.emit(
        this.rows.row(cell, this.store.keyOf(id)!, lists.start(cell), time + 1, 'on-time'),
        time,
      );
      lists.remove(id, cell);
      cell = lists.oldest(id);
    }
    if (cell === NO_CELL) this.store.remove(id);
    else this.schedules.event.wakeBy(id, lists.end(cell) - 1);
  }

  protected override nextWindow(id: number): NodeStatus['nextWindow'] {
    const cell = this.lists.oldest(id);
    return { start: this.lists.start(cell), end: this.lists.end(cell) };
  }

  protected view(id: number): Omit<KeyView, 'key'> {
    const { lists } = this;
    const windows = [];
    for (
      let cell = lists.oldest(id);
      cell !== NO_CELL && windows.length < MAX_VIEWED_WINDOWS;
      cell = lists.newer(cell)
    ) {
      windows.push({
        start: lists.start(cell),
        end: lists.end(cell),
        result: preview(this.rows.results(cell)),
      });
    }
    return { windows, timers: windows.map(({ end }) => ({ time: end - 1, domain: 'event' })), state: {} };
  }

  /** Merges `[start, end)` with `newest`, and with the sessions before it that it touches too. */
  private grow(id: number, newest: number, start: number, end: number): number {
    const { lists } = this;
    const mergedEnd = Math.max(end, lists.end(newest));
    let cell = newest;
    for (
      let older = lists.older(cell);
      older !== NO_CELL && lists.end(older) >= start;
      older = lists.older(cell)
    ) {
      this.cells.merge(older, cell, false);
      lists.remove(id, cell);
      cell = older;
    }
    if (start < lists.start(cell)) lists.setStart(id, cell, start);
    lists.setEnd(cell, mergedEnd);
    return cell;
  }
}
