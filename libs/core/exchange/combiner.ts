import { Accumulators, NO_CELL, type Column } from '../aggregates/accumulators.js';
import type { Key } from '../state/keys.js';
import type { Slicer } from '../windows/slicer.js';
import type { Channel } from './channel.js';
import { PARTIAL } from './frames.js';

export interface CombinerPlan {
  readonly columns: readonly Column[];
  readonly slicer: Slicer;
}

/** The cells of one slice. A `Map` reuses the hash that V8 keeps in a string, so a key that repeats is hashed once. */
interface Slice {
  readonly start: number;
  readonly byKey: Map<unknown, number>;
  /** Lists are told apart by their JSON. */
  readonly byList: Map<unknown, number>;
}

/** Few enough to stay near the processor. */
const MAX_CELLS = 32_768;
/** Some accumulators grow with every event, so events are bounded too. */
const MAX_EVENTS = 2 ** 21;
/** How many events go uncombined after a full table showed that keys hardly repeat, before it is tried again. */
const EVENTS_BETWEEN_TRIES = 2 ** 21;

/**
 * Aggregates events by key and slice before the shuffle, so that a thousand events of a key travel as one entry.
 * Where keys do not repeat the table only costs time. Each event then goes as a partial result of its own, which is
 * still smaller than the record. A cell's header counts its events.
 */
export class Combiner {
  readonly cells: Accumulators;
  /** The earliest window that a held event is in. They must be sent before a watermark that fires it. */
  earliestLast = Infinity;
  private readonly slicer: Slicer;
  private readonly slices = new Map<number, Slice>();
  private slice: Slice | undefined;
  /** By cell. */
  private held: { readonly key: Key; readonly hash: number; readonly start: number }[] = [];
  private events = 0;
  private eventsToSkip = 0;

  /** `begin` starts an entry on the key's channel. */
  constructor(
    { columns, slicer }: CombinerPlan,
    private readonly begin: (kind: number, key: Key, hash: number) => Channel,
  ) {
    this.cells = new Accumulators(columns, { header: 1, sharesRecords: true });
    this.slicer = slicer;
  }

  /** Whether an event is in some window, and all of its windows end after `watermark`. */
  locate(timestamp: number, watermark: number): boolean {
    const { slicer } = this;
    slicer.locate(timestamp);
    return slicer.firstLast > watermark && slicer.firstLast <= slicer.finalLast;
  }

  /** The cell that a key has in the located slice. Only a valid key has one, and a list must be known to be valid. */
  find(key: unknown): number {
    if (this.eventsToSkip > 0) return NO_CELL;
    const slice = this.slice?.start === this.slicer.start ? this.slice : this.turnToSlice();
    return (
      (typeof key === 'object' ? slice.byList.get(JSON.stringify(key)) : slice.byKey.get(key)) ?? NO_CELL
    );
  }

  /** Takes the event that was last given to `find`, which found no cell, and to `cells.select`. */
  addFirst(value: unknown, timestamp: number, key: Key, hash: number): void {
    const { cells, slicer } = this;
    const cell = cells.allocate();
    if (this.eventsToSkip > 0) {
      this.eventsToSkip--;
      cells.add(cell, value, timestamp);
      this.write(key, hash, slicer.start, 1, cell);
      return cells.free(cell);
    }
    if (typeof key === 'object') this.slice!.byList.set(JSON.stringify(key), cell);
    else this.slice!.byKey.set(key, cell);
    this.held[cell] = { key: typeof key === 'object' ? [...key] : key, hash, start: slicer.start };
    this.earliestLast = Math.min(this.earliestLast, slicer.firstLast);
    cells.numbers[cell * cells.stride] = 0;
    this.add(cell, value, timestamp);
    if (this.held.length < MAX_CELLS) return;
    if (this.events < 2 * MAX_CELLS) this.eventsToSkip = EVENTS_BETWEEN_TRIES;
    this.release();
  }

  /** Takes the event that was last given to `cells.select`. */
  add(cell: number, value: unknown, timestamp: number): void {
    const { cells } = this;
    cells.add(cell, value, timestamp);
    cells.numbers[cell * cells.stride]!++;
    if (++this.events === MAX_EVENTS) this.release();
  }

  release(): void {
    const { cells } = this;
    this.held.forEach(({ key, hash, start }, cell) =>
      this.write(key, hash, start, cells.numbers[cell * cells.stride]!, cell),
    );
    cells.freeAll();
    this.held = [];
    this.slices.clear();
    this.slice = undefined;
    this.events = 0;
    this.earliestLast = Infinity;
  }

  private turnToSlice(): Slice {
    const { start } = this.slicer;
    this.slice = this.slices.get(start);
    if (!this.slice) this.slices.set(start, (this.slice = { start, byKey: new Map(), byList: new Map() }));
    return this.slice;
  }

  private write(key: Key, hash: number, sliceStart: number, events: number, cell: number): void {
    const channel = this.begin(PARTIAL, key, hash);
    channel.out.float(sliceStart);
    channel.out.count(events);
    this.cells.write(cell, channel.out);
    channel.wrote();
  }
}
