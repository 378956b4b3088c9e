import { NO_CELL } from '../aggregates/accumulators.js';
import type { Decoder } from '../encoding/decoder.js';
import type { Encoder } from '../encoding/encoder.js';
import { preview } from '../encoding/preview.js';
import { NodeError } from '../errors.js';
import { LATE, type WindowSpec } from '../graph/graph.js';
import type { KeyView, NodeStatus } from '../runtime/status.js';
import type { Key } from '../state/keys.js';
import type { Slicer } from '../windows/slicer.js';
import type { Timing } from '../windows/window.js';
import { CellOperator, MAX_VIEWED_WINDOWS } from './cell-operator.js';
import type { Outlet } from './outlet.js';
import { requireTimestamp } from './window-rows.js';

/**
 * Tumbling and sliding windows with the default trigger. An event updates the one cell of its key and slice,
 * however many windows overlap there, and a window's result is merged from its slices when it fires. A cell's
 * `end` is the last millisecond of the latest window that needs it.
 */
export class SlicedWindow extends CellOperator {
  private readonly scratch: number;
  private readonly lateness: number;

  constructor(
    outlet: Outlet,
    spec: WindowSpec,
    private readonly slicer: Slicer,
  ) {
    super(outlet, spec);
    this.scratch = this.cells.allocate();
    this.lateness = spec.allowedLatenessMs;
  }

  record(value: unknown, timestamp: number, _input: number, key: Key, hash: number): void {
    const { slicer, currentWatermark: watermark, ledger } = this;
    try {
      requireTimestamp(timestamp);
      this.cells.select(value);
    } catch (error) {
      return ledger.reject(error, value);
    }
    slicer.locate(timestamp);
    if (slicer.firstLast > slicer.finalLast || slicer.finalLast + this.lateness <= watermark) {
      if (timestamp + this.lateness <= watermark)
        this.outlet.emitLate(LATE, value, timestamp, this.spec.discardLate);
      else ledger.took('filtered');
      return;
    }
    try {
      const id = this.store.acquire(key, hash);
      this.cells.add(this.cellOfSlice(id), value, timestamp);
      ledger.account.in++;
      ledger.account.counted++;
      if (slicer.firstLast <= watermark) this.fireLate(id);
    } catch (error) {
      throw NodeError.of(this.node, error);
    }
  }

  /** The sender has made sure that none of the slice's windows has fired. */
  partial(key: Key, hash: number, input: Decoder): void {
    this.slicer.locate(input.float());
    const events = input.count();
    try {
      const cell = this.cellOfSlice(this.store.acquire(key, hash));
      this.cells.read(this.scratch, input);
      this.cells.merge(cell, this.scratch, false);
    } catch (error) {
      throw NodeError.of(this.node, error);
    }
    this.ledger.account.in += events;
    this.ledger.account.counted += events;
  }

  writeKey(id: number, out: Encoder): void {
    out.number(this.schedules.event.dueOf(id) - this.lists.start(this.lists.oldest(id)));
    this.writeCells(id, out, false);
  }

  readKey(id: number, input: Decoder): void {
    const dueAfterStart = input.number();
    for (let cell = NO_CELL; input.byte() === 1;) {
      this.slicer.locate(input.float());
      cell = this.lists.insert(id, cell, this.slicer.start, this.slicer.finalLast);
      this.cells.read(cell, input);
    }
    this.schedules.event.wakeBy(id, this.lists.start(this.lists.oldest(id)) + dueAfterStart);
  }

  /** The time is the end of a window, or that of a cell's allowed lateness, or both. */
  protected wake(id: number, time: number): void {
    const { lists, lateness } = this;
    if (this.slicer.lastAfter(time - 1) === time) this.fire(id, time, 'on-time');
    let oldest = lists.oldest(id);
    for (; oldest !== NO_CELL && lists.end(oldest) + lateness <= time; oldest = lists.oldest(id))
      lists.remove(id, oldest);
    if (oldest === NO_CELL) this.store.remove(id);
    else this.schedules.event.wakeBy(id, Math.min(lists.end(oldest) + lateness, this.nextLast(id, time)));
  }

  protected override nextWindow(id: number): NodeStatus['nextWindow'] {
    const last = this.nextLast(id, this.currentWatermark);
    return last === Infinity ? undefined : { start: last + 1 - this.slicer.size, end: last + 1 };
  }

  protected view(id: number): Omit<KeyView, 'key'> {
    const windows: KeyView['windows'][number][] = [];
    const timers: KeyView['timers'][number][] = [];
    let last = this.nextLast(id, this.currentWatermark - this.lateness);
    for (; last !== Infinity && windows.length < MAX_VIEWED_WINDOWS; last = this.nextLast(id, last)) {
      windows.push({
        start: last + 1 - this.slicer.size,
        end: last + 1,
        result: preview(this.rows.results(this.contents(id, last))),
      });
      timers.push({ time: last > this.currentWatermark ? last : last + this.lateness, domain: 'event' });
    }
    return { windows, timers, state: {} };
  }

  /** The key's cell for the slice that the slicer is at. */
  private cellOfSlice(id: number): number {
    const { lists, slicer, currentWatermark: watermark } = this;
    const older = lists.seek(id, slicer.start);
    if (older !== NO_CELL && lists.start(older) === slicer.start) return older;
    const { firstLast, finalLast } = slicer;
    const nextLast =
      firstLast > watermark
        ? firstLast
        : finalLast > watermark
          ? slicer.lastAfter(watermark)
          : finalLast + this.lateness;
    this.schedules.event.wakeBy(id, nextLast);
    return lists.insert(id, older, slicer.start, finalLast);
  }

  /** Fires the slice's windows that have ended, but are within their allowed lateness. */
  private fireLate(id: number): void {
    const { slicer, currentWatermark: watermark } = this;
    const newest = Math.min(slicer.finalLast, watermark);
    const oldest = Math.max(slicer.firstLast, slicer.lastAfter(watermark - this.lateness));
    for (let last = oldest; last <= newest; last += slicer.slide) this.fire(id, last, 'late');
  }

  private fire(id: number, last: number, timing: Timing): void {
    const cell = this.contents(id, last);
    if (cell !== NO_CELL)
      this.outlet.emit(
        this.rows.row(cell, this.store.keyOf(id)!, last + 1 - this.slicer.size, last + 1, timing),
        last,
      );
  }

  /** A cell with all of a window's events, valid until the next call. */
  private contents(id: number, last: number): number {
    const { lists, cells, scratch } = this;
    const first = this.firstReaching(id, last);
    if (first === NO_CELL || lists.start(first) > last) return NO_CELL;
    const second = lists.newer(first);
    if (second === NO_CELL || lists.start(second) > last) return first;
    cells.reset(scratch);
    for (let cell = first; cell !== NO_CELL && lists.start(cell) <= last; cell = lists.newer(cell))
      cells.merge(scratch, cell, true);
    return scratch;
  }

  /** The earliest of the key's windows that ends after `time` and has events. */
  private nextLast(id: number, time: number): number {
    const cell = this.firstReaching(id, time + 1);
    return cell === NO_CELL ? Infinity : this.slicer.lastAfter(Math.max(time, this.lists.start(cell) - 1));
  }

  /** The key's oldest cell that is in a window which ends at `last` or later. */
  private firstReaching(id: number, last: number): number {
    let cell = this.lists.oldest(id);
    while (cell !== NO_CELL && this.lists.end(cell) < last) cell = this.lists.newer(cell);
    return cell;
  }
}
