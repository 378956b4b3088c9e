import { Accumulators, NO_CELL } from '../aggregates/accumulators.js';
import { CellLists, LIST_HEADER } from '../aggregates/cell-lists.js';
import type { Encoder } from '../encoding/encoder.js';
import type { WindowSpec } from '../graph/graph.js';
import { KeyedOperator } from './keyed-operator.js';
import type { Outlet } from './outlet.js';
import { WindowRows } from './window-rows.js';

export const MAX_VIEWED_WINDOWS = 100;

/** What the two fast window operators share. All that they keep for a key is a list of cells and when it is due. */
export abstract class CellOperator extends KeyedOperator {
  protected readonly cells: Accumulators;
  protected readonly lists: CellLists;
  protected readonly rows: WindowRows;

  constructor(
    outlet: Outlet,
    protected readonly spec: WindowSpec,
  ) {
    super(outlet);
    this.cells = new Accumulators(spec.columns!, { header: LIST_HEADER, sharesRecords: false });
    this.lists = new CellLists(this.cells);
    this.rows = new WindowRows(spec, this.cells);
  }

  prefetchKeys(ids: Int32Array): void {
    this.lists.prefetch(ids);
  }

  releaseKey(id: number): void {
    this.lists.removeAll(id);
    this.schedules.event.cancel(id);
  }

  /** Writes a key's cells, oldest first, each after a 1 and its start, and then a 0. */
  protected writeCells(id: number, out: Encoder, withEnds: boolean): void {
    const { lists } = this;
    for (let cell = lists.oldest(id); cell !== NO_CELL; cell = lists.newer(cell)) {
      out.byte(1);
      out.float(lists.start(cell));
      if (withEnds) out.number(lists.end(cell) - lists.start(cell));
      this.cells.write(cell, out);
    }
    out.byte(0);
  }
}
