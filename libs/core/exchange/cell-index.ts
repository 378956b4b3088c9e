import { NO_CELL, type Accumulators } from '../aggregates/accumulators.js';
import { grown } from '../state/grow.js';
import { sameKey, type Key } from '../state/keys.js';
import { keep } from '../state/prefetch.js';

/** Few enough to stay near the processor, and for a cell's number to fit in half a slot. */
export const MAX_CELLS = 32_768;
/** The place of a slice's start in a cell's header. */
export const START = 0;

const CELL_BITS = 0xffff;
const MIN_SLOTS = 16;

/** Mixes a slice into a key's hash. Only its low 32 bits count, which is enough to tell its neighbours apart. */
export function spotOf(hash: number, start: number): number {
  return Math.imul(hash ^ start, 0x9e3779b1);
}

/**
 * Finds a combiner's cell by key and slice. A `Map` would miss the cache three times in a row for each event, where
 * this can be read ahead for a batch. Open addressing with linear probing, at most half full.
 */
export class CellIndex {
  /** By cell. `undefined` for one that is free. */
  keys: (Key | undefined)[] = [];
  hashes = new Int32Array(8);
  /** A slot has the low half of a spot, above a cell's number plus one. */
  private slots = new Int32Array(MIN_SLOTS);
  private shift = Math.clz32(MIN_SLOTS) + 1;

  constructor(private readonly cells: Accumulators) {}

  startOf(cell: number): number {
    return this.cells.numbers[cell * this.cells.stride + START]!;
  }

  find(key: Key, spot: number, start: number): number {
    const { slots } = this;
    for (let at = spot >>> this.shift; slots[at] !== 0; at = (at + 1) & (slots.length - 1)) {
      const cell = (slots[at]! ^ (spot << 16)) - 1;
      if (cell >>> 16 === 0 && this.startOf(cell) === start && sameKey(this.keys[cell], key)) return cell;
    }
    return NO_CELL;
  }

  /** Allocates the cell that `find` did not find. */
  add(key: Key, hash: number, start: number): number {
    const { cells } = this;
    const cell = cells.allocate();
    if (cell === this.hashes.length) this.hashes = grown(this.hashes, cell + 1);
    cells.numbers[cell * cells.stride + START] = start;
    this.keys[cell] = key;
    this.hashes[cell] = hash;
    if (cells.size * 2 > this.slots.length) this.rebuild(cells.size * 2);
    else this.place(cell);
    return cell;
  }

  /** Frees the cells for which `take` says so. */
  removeWhere(take: (cell: number) => boolean): void {
    const { cells, keys } = this;
    const held = cells.size;
    for (let cell = 0; cell < keys.length; cell++) {
      if (keys[cell] === undefined || !take(cell)) continue;
      keys[cell] = undefined;
      cells.free(cell);
    }
    if (cells.size === 0) {
      cells.freeAll();
      keys.length = 0;
    }
    // It is likely to fill as far again.
    this.rebuild(held * 2);
  }

  prefetch(spots: Int32Array, count: number): void {
    const { slots, shift, keys } = this;
    const { numbers, stride } = this.cells;
    let sum = 0;
    for (let i = 0; i < count; i++) sum |= slots[spots[i]! >>> shift]!;
    for (let i = 0; i < count; i++) {
      const cell = (slots[spots[i]! >>> shift]! & CELL_BITS) - 1;
      if (cell < 0) continue;
      sum +=
        numbers[cell * stride]! + numbers[cell * stride + stride - 1]! + Number(keys[cell] === undefined);
    }
    for (let i = 0; i < count; i++) {
      const cell = (slots[spots[i]! >>> shift]! & CELL_BITS) - 1;
      if (cell >= 0 && typeof keys[cell] === 'string') sum++;
    }
    keep(sum);
  }

  private rebuild(leastSlots: number): void {
    this.shift = Math.clz32(Math.max(leastSlots, MIN_SLOTS) - 1);
    const length = 1 << (32 - this.shift);
    this.slots = (length === this.slots.length ? this.slots : new Int32Array(length)).fill(0);
    for (let cell = 0; cell < this.keys.length; cell++) if (this.keys[cell] !== undefined) this.place(cell);
  }

  private place(cell: number): void {
    const { slots } = this;
    const spot = spotOf(this.hashes[cell]!, this.startOf(cell));
    let at = spot >>> this.shift;
    while (slots[at] !== 0) at = (at + 1) & (slots.length - 1);
    slots[at] = (spot << 16) | (cell + 1);
  }
}
