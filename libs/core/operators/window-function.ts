import { Accumulators, NO_CELL } from '../aggregates/accumulators.js';
import type { WindowContext } from '../api/functions.js';
import { copy } from '../encoding/copy.js';
import { preview } from '../encoding/preview.js';
import type { WindowSpec } from '../graph/graph.js';
import type { Json } from '../json.js';
import type { Key } from '../state/keys.js';
import { isoTime } from '../time/iso-time.js';
import type { Timing } from '../windows/window.js';
import type { Emitter } from './emitter.js';
import type { Outlet } from './outlet.js';
import type { Element, Pane } from './pane.js';
import { WindowRows } from './window-rows.js';

/** The general operator's contents: how an event enters a pane, and how a pane becomes results. */
export class WindowFunction {
  readonly cells: Accumulators;
  private readonly rows: WindowRows;
  /** An evictor needs the events themselves, so they are then aggregated at each firing. */
  private readonly incremental: boolean;

  constructor(
    private readonly spec: WindowSpec,
    private readonly outlet: Outlet,
    private readonly emitter: Emitter,
    private readonly stateAccess: Pick<WindowContext, 'windowState' | 'globalState'>,
  ) {
    this.cells = new Accumulators(spec.columns ?? [], { header: 0, sharesRecords: true });
    this.rows = new WindowRows(spec, this.cells);
    this.incremental = spec.columns !== undefined && !spec.evictor;
  }

  /** The record must have been given to `cells.select`. */
  add(pane: Pane, value: unknown, timestamp: number, input: number): void {
    const { cells } = this;
    if (!this.incremental) return void pane.elements.push({ value: copy(value), timestamp, input });
    const cell = pane.cell === NO_CELL ? cells.allocate() : pane.cell;
    try {
      cells.add(cell, value, timestamp);
      pane.cell = cell;
    } finally {
      if (pane.cell !== cell) cells.free(cell);
    }
  }

  fire(pane: Pane, key: Key, timing: Timing | undefined): void {
    const { spec, emitter } = this;
    const { window } = pane;
    if (spec.evictor?.evictBefore)
      pane.elements = [...spec.evictor.evictBefore(pane.elements, window, emitter)] as Element[];
    const replaces = pane.emitted.filter(({ start, end }) => start !== window.start || end !== window.end);
    if (spec.assigner.merging) pane.emitted = [window];
    emitter.time = window.end - 1;
    if (spec.ordered && pane.isEmpty) return;

    if (spec.process) {
      const { output, currentWatermark, currentProcessingTime } = emitter;
      const context = {
        window,
        timing,
        replaces,
        output,
        currentWatermark,
        currentProcessingTime,
        ...this.stateAccess,
      };
      const input = spec.columns ? this.withCell(pane, (cell) => this.rows.results(cell)) : this.values(pane);
      spec.process(spec.keyed ? key : undefined, context, input, emitter.out);
    } else {
      const row = this.withCell(pane, (cell) => this.rows.row(cell, key, window.start, window.end, timing));
      if (spec.named && replaces.length > 0) {
        (row as { replaces: unknown }).replaces = replaces.map(({ start, end }) => ({
          windowStart: isoTime(start),
          windowEnd: isoTime(end),
        }));
      }
      this.outlet.emit(row, emitter.time);
    }
    if (spec.evictor?.evictAfter)
      pane.elements = [...spec.evictor.evictAfter(pane.elements, window, emitter)] as Element[];
  }

  preview(pane: Pane): Json {
    if (pane.isEmpty) return null;
    return preview(
      this.incremental ? this.rows.results(pane.cell) : pane.elements.slice(0, 100).map(({ value }) => value),
    );
  }

  private values({ elements }: Pane): unknown[] {
    return elements.map(({ value, input }) => (this.spec.twoInputs ? [input, copy(value)] : copy(value)));
  }

  private withCell(pane: Pane, use: (cell: number) => unknown): unknown {
    if (this.incremental) return use(pane.cell);
    const { cells } = this;
    const cell = cells.allocate();
    try {
      for (const { value, timestamp } of pane.elements) {
        cells.select(value);
        cells.add(cell, value, timestamp);
      }
      return use(cell);
    } finally {
      cells.free(cell);
    }
  }
}
