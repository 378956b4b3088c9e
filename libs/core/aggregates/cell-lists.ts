import { grown } from '../state/grow.js';
import { keep } from '../state/prefetch.js';
import { countUpTo, insertAt, removeAt } from '../state/sorted.js';
import { NO_CELL, type Accumulators } from './accumulators.js';

/** How many numbers of each cell the lists need. */
export const LIST_HEADER = 3;
const START = 0;
const END = 1;
/** The third number of a cell's header holds two 32-bit links. */
const OLDER = 4;
const NEWER = 5;

/** A key whose events are further out of order than this many cells gets an index. */
const LONGEST_WALK = 32;

/**
 * Each key's cells in order of time, as a doubly linked list that runs through the cells' headers. Events go to
 * the newest cells and windows fire from the oldest, so both ends are at hand.
 */
export class CellLists {
  /** The oldest and the newest cell of each key. */
  private ends = new Int32Array(16).fill(NO_CELL);
  private links: Int32Array;
  private linked: Float64Array;
  private readonly indexes = new Map<number, { starts: number[]; cells: number[] }>();

  constructor(private readonly cells: Accumulators) {
    this.linked = cells.numbers;
    this.links = new Int32Array(cells.numbers.buffer);
  }

  oldest(id: number): number {
    return id * 2 < this.ends.length ? this.ends[id * 2]! : NO_CELL;
  }

  newer(cell: number): number {
    return this.links[cell * this.cells.stride * 2 + NEWER]!;
  }

  older(cell: number): number {
    return this.links[cell * this.cells.stride * 2 + OLDER]!;
  }

  start(cell: number): number {
    return this.cells.numbers[cell * this.cells.stride + START]!;
  }

  end(cell: number): number {
    return this.cells.numbers[cell * this.cells.stride + END]!;
  }

  setEnd(cell: number, end: number): void {
    this.cells.numbers[cell * this.cells.stride + END] = end;
  }

  /** The new start must keep the cell in its place. */
  setStart(id: number, cell: number, start: number): void {
    const index = this.indexOf(id);
    if (index) index.starts[countUpTo(index.starts, this.start(cell)) - 1] = start;
    this.cells.numbers[cell * this.cells.stride + START] = start;
  }

  /** The key's newest cell that starts at or before `time`. */
  seek(id: number, time: number): number {
    let cell = id * 2 < this.ends.length ? this.ends[id * 2 + 1]! : NO_CELL;
    for (let steps = 0; cell !== NO_CELL && this.start(cell) > time; cell = this.older(cell)) {
      if (++steps > LONGEST_WALK) return this.seekByIndex(id, time);
    }
    return cell;
  }

  /** Adds an empty cell after `older`, or as the oldest. */
  insert(id: number, older: number, start: number, end: number): number {
    const cell = this.cells.allocate();
    const { numbers, stride } = this.cells;
    if (numbers !== this.linked) this.links = new Int32Array((this.linked = numbers).buffer);
    if (id * 2 >= this.ends.length) this.ends = grown(this.ends, id * 2 + 2, NO_CELL);
    numbers[cell * stride + START] = start;
    numbers[cell * stride + END] = end;
    this.link(id, cell, older === NO_CELL ? this.ends[id * 2]! : this.newer(older));
    this.link(id, older, cell);
    const index = this.indexOf(id);
    if (index) {
      const at = countUpTo(index.starts, start);
      insertAt(index.starts, at, start);
      insertAt(index.cells, at, cell);
    }
    return cell;
  }

  remove(id: number, cell: number): void {
    const index = this.indexOf(id);
    if (index) {
      const at = countUpTo(index.starts, this.start(cell)) - 1;
      removeAt(index.starts, at);
      removeAt(index.cells, at);
      // Removal from the front of a long array is slow, and the index is built again if it is missed.
      if (at === 0 && index.cells.length > 10_000) this.indexes.delete(id);
      if (index.cells.length <= LONGEST_WALK) this.indexes.delete(id);
    }
    this.link(id, this.older(cell), this.newer(cell));
    this.cells.free(cell);
  }

  removeAll(id: number): void {
    for (let cell = this.oldest(id); cell !== NO_CELL; cell = this.oldest(id)) this.remove(id, cell);
  }

  prefetch(ids: Int32Array): void {
    const { ends } = this;
    const { numbers, stride } = this.cells;
    let sum = 0;
    for (let i = 0; i < ids.length; i++) sum += ends[ids[i]! * 2]!;
    for (let i = 0; i < ids.length; i++) {
      const oldest = ends[ids[i]! * 2]! * stride;
      const newest = ends[ids[i]! * 2 + 1]! * stride;
      sum += numbers[oldest]! + numbers[newest]! + numbers[newest + stride - 1]!;
    }
    keep(sum);
  }

  private link(id: number, older: number, newer: number): void {
    const width = this.cells.stride * 2;
    if (older === NO_CELL) this.ends[id * 2] = newer;
    else this.links[older * width + NEWER] = newer;
    if (newer === NO_CELL) this.ends[id * 2 + 1] = older;
    else this.links[newer * width + OLDER] = older;
  }

  private indexOf(id: number): { starts: number[]; cells: number[] } | undefined {
    return this.indexes.size === 0 ? undefined : this.indexes.get(id);
  }

  private seekByIndex(id: number, time: number): number {
    let index = this.indexes.get(id);
    if (!index) {
      const cells: number[] = [];
      for (let cell = this.oldest(id); cell !== NO_CELL; cell = this.newer(cell)) cells.push(cell);
      this.indexes.set(id, (index = { cells, starts: cells.map((cell) => this.start(cell)) }));
    }
    return index.cells[countUpTo(index.starts, time) - 1] ?? NO_CELL;
  }
}
