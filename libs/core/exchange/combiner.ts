import { Accumulators, NO_CELL, type Column } from '../aggregates/accumulators.js';
import { CellLists } from '../aggregates/cell-lists.js';
import { KeyTable, NO_KEY } from '../state/key-table.js';
import type { Key } from '../state/keys.js';
import type { Slicer } from '../windows/slicer.js';
import type { Channel } from './channel.js';
import { PARTIAL } from './frames.js';

export interface CombinerPlan {
  readonly columns: readonly Column[];
  readonly slicer: Slicer;
}

/** Few enough to stay in the processor's cache. */
const MAX_CELLS = 32_768;
/** Some accumulators grow with every event, so events are bounded too. */
const MAX_EVENTS = 2 ** 21;
/** How many events go uncombined after a full table showed that keys hardly repeat, before it is tried again. */
const EVENTS_BETWEEN_TRIES = 2 ** 21;

/**
 * Aggregates events by key and slice before the shuffle, so that a thousand events of a key travel as one entry.
 * Where keys do not repeat the table only costs time. Each event then goes as a partial result of its own, which is
 * still smaller than the record. A cell's `end` counts its events.
 */
export class Combiner {
  readonly cells: Accumulators;
  /** The earliest window that a held event is in. They must be sent before a watermark that fires it. */
  earliestLast = Infinity;
  private readonly slicer: Slicer;
  private readonly keys = new KeyTable();
  private readonly lists: CellLists;
  private events = 0;
  private eventsToSkip = 0;

  /** `begin` starts an entry on the key's channel. */
  constructor(
    { columns, slicer }: CombinerPlan,
    private readonly begin: (kind: number, key: Key, hash: number) => Channel,
  ) {
    this.cells = new Accumulators(columns, true);
    this.lists = new CellLists(this.cells);
    this.slicer = slicer;
  }

  /** Whether an event is in some window, and all of its windows end after `watermark`. */
  locate(timestamp: number, watermark: number): boolean {
    const { slicer } = this;
    slicer.locate(timestamp);
    return slicer.firstLast > watermark && slicer.firstLast <= slicer.finalLast;
  }

  /** Takes the event that was last given to `locate` and to `cells.select`. */
  add(value: unknown, timestamp: number, key: Key, hash: number): void {
    const { keys, lists, cells, slicer } = this;
    if (this.eventsToSkip > 0) {
      this.eventsToSkip--;
      const cell = cells.allocate();
      cells.add(cell, value, timestamp);
      this.write(key, hash, slicer.start, 1, cell);
      return cells.free(cell);
    }
    let id = keys.find(key, hash);
    if (id === NO_KEY) id = keys.add(key, hash);
    let cell = lists.seek(id, slicer.start);
    if (cell === NO_CELL || lists.start(cell) !== slicer.start) {
      cell = lists.insert(id, cell, slicer.start, 0);
      this.earliestLast = Math.min(this.earliestLast, slicer.firstLast);
    }
    cells.add(cell, value, timestamp);
    lists.setEnd(cell, lists.end(cell) + 1);
    if (++this.events < MAX_EVENTS && cells.size < MAX_CELLS) return;
    if (this.events < 2 * cells.size) this.eventsToSkip = EVENTS_BETWEEN_TRIES;
    this.release();
  }

  release(): void {
    const { keys, lists } = this;
    if (keys.size === 0) return;
    for (let id = 0; id < keys.idLimit; id++) {
      for (let cell = lists.oldest(id); cell !== NO_CELL; cell = lists.newer(cell)) {
        this.write(keys.keyOf(id)!, keys.hashOf(id), lists.start(cell), lists.end(cell), cell);
      }
    }
    lists.clear(keys.idLimit);
    keys.clear();
    this.cells.freeAll();
    this.events = 0;
    this.earliestLast = Infinity;
  }

  private write(key: Key, hash: number, sliceStart: number, events: number, cell: number): void {
    const channel = this.begin(PARTIAL, key, hash);
    channel.out.float(sliceStart);
    channel.out.count(events);
    this.cells.write(cell, channel.out);
    channel.wrote();
  }
}
