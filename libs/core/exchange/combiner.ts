import { Accumulators, NO_CELL, type Column } from '../aggregates/accumulators.js';
import { signedHash, type Key } from '../state/keys.js';
import { keep, PREFETCH_KEYS } from '../state/prefetch.js';
import type { Slicer } from '../windows/slicer.js';
import { CellIndex, MAX_CELLS, spotOf } from './cell-index.js';
import type { Channel } from './channel.js';
import { PARTIAL } from './frames.js';

export interface CombinerPlan {
  readonly columns: readonly Column[];
  readonly slicer: Slicer;
}

/** A cell's header has its slice's start, and then the count of its events. */
const HEADER = 2;
const EVENTS = 1;
/** Some accumulators grow with every event, so events are bounded too. */
const MAX_EVENTS = 2 ** 21;
/** How many events go uncombined after a full table showed that keys hardly repeat, before it is tried again. */
const EVENTS_BETWEEN_TRIES = 2 ** 21;

/**
 * Aggregates events by key and slice before the shuffle, so that a thousand events of a key travel as one entry.
 * Where keys do not repeat the table only costs time. Each event then goes as a partial result of its own, which is
 * still smaller than the record.
 *
 * Events whose inputs are only numbers are gathered into a batch first, whose cells are then fetched together.
 */
export class Combiner {
  /** The earliest window that a held event is in. They must be sent before a watermark that fires it. */
  earliestLast = Infinity;
  private readonly slicer: Slicer;
  private readonly cells: Accumulators;
  private readonly index: CellIndex;
  private events = 0;
  private eventsToSkip = 0;
  /** The batch, by row. */
  private rows = 0;
  private readonly keys = new Array<Key>(PREFETCH_KEYS).fill('');
  private readonly starts = new Float64Array(PREFETCH_KEYS);
  private readonly hashes = new Int32Array(PREFETCH_KEYS);
  private readonly spots = new Int32Array(PREFETCH_KEYS);

  /** `begin` starts an entry on the key's channel. */
  constructor(
    { columns, slicer }: CombinerPlan,
    private readonly begin: (kind: number, key: Key, hash: number) => Channel,
  ) {
    this.cells = new Accumulators(columns, { header: HEADER, sharesRecords: true, rows: PREFETCH_KEYS });
    this.index = new CellIndex(this.cells);
    this.slicer = slicer;
  }

  /** Whether an event is in some window, and all of its windows end after `watermark`. */
  locate(timestamp: number, watermark: number): boolean {
    const { slicer } = this;
    slicer.locate(timestamp);
    return slicer.firstLast > watermark && slicer.firstLast <= slicer.finalLast;
  }

  /** Throws for a bad record, to no effect. */
  select(record: unknown): void {
    this.cells.select(record, this.rows);
  }

  /** Takes the event that was last located and selected. Its key must be valid. */
  add(key: Key, record: unknown, timestamp: number): void {
    const { slicer, rows } = this;
    const own = typeof key === 'object' ? [...key] : key;
    if (slicer.firstLast < this.earliestLast) this.earliestLast = slicer.firstLast;
    if (this.cells.isNumeric) {
      this.keys[rows] = own;
      this.starts[rows] = slicer.start;
      if (++this.rows === PREFETCH_KEYS) this.addBatch();
    } else {
      this.addRow(0, own, signedHash(own), slicer.start, record, timestamp);
      this.keepWithinLimits();
    }
  }

  /** Sends at least the cells of the windows that `watermark` fires. */
  release(watermark: number): void {
    this.addBatch();
    this.send(watermark);
  }

  private addBatch(): void {
    const { rows, keys, starts, hashes, spots } = this;
    this.rows = 0;
    let sum = 0;
    for (let row = 0; row < rows; row++) sum += Number(typeof keys[row] === 'string');
    keep(sum);
    for (let row = 0; row < rows; row++)
      spots[row] = spotOf((hashes[row] = signedHash(keys[row])), starts[row]!);
    if (this.eventsToSkip === 0) this.index.prefetch(spots, rows);
    for (let row = 0; row < rows; row++)
      this.addRow(row, keys[row]!, hashes[row]!, starts[row]!, undefined, 0);
    this.keepWithinLimits();
  }

  private addRow(
    row: number,
    key: Key,
    hash: number,
    start: number,
    record: unknown,
    timestamp: number,
  ): void {
    const { cells, index } = this;
    if (this.eventsToSkip > 0) {
      this.eventsToSkip--;
      const cell = cells.allocate();
      cells.add(cell, record, timestamp, row);
      this.write(key, hash, start, 1, cell);
      return cells.free(cell);
    }
    let cell = index.find(key, spotOf(hash, start), start);
    if (cell === NO_CELL) {
      cell = index.add(key, hash, start);
      cells.numbers[cell * cells.stride + EVENTS] = 0;
    }
    cells.add(cell, record, timestamp, row);
    cells.numbers[cell * cells.stride + EVENTS]!++;
    this.events++;
  }

  private keepWithinLimits(): void {
    if (this.cells.size <= MAX_CELLS - PREFETCH_KEYS && this.events < MAX_EVENTS) return;
    if (this.events < 2 * MAX_CELLS) this.eventsToSkip = EVENTS_BETWEEN_TRIES;
    this.send(Infinity);
  }

  private send(watermark: number): void {
    const { cells, index, slicer } = this;
    const held = cells.size;
    this.earliestLast = Infinity;
    if (held === 0) return;
    index.removeWhere((cell) => {
      const start = index.startOf(cell);
      slicer.locate(start);
      if (slicer.firstLast > watermark) {
        this.earliestLast = Math.min(this.earliestLast, slicer.firstLast);
        return false;
      }
      const events = cells.numbers[cell * cells.stride + EVENTS]!;
      this.write(index.keys[cell]!, index.hashes[cell]!, start, events, cell);
      return true;
    });
    if (cells.size === 0) this.events = 0;
    // Each look at the cells must pay for itself, or many short slices would cause one after another.
    else if (cells.size > held * 0.75) this.send(Infinity);
  }

  private write(key: Key, hash: number, sliceStart: number, events: number, cell: number): void {
    const channel = this.begin(PARTIAL, key, hash);
    channel.out.float(sliceStart);
    channel.out.count(events);
    this.cells.write(cell, channel.out);
    channel.wrote();
  }
}
