import { NO_CELL, type Accumulators } from '../aggregates/accumulators.js';
import type { Decoder } from '../encoding/decoder.js';
import type { Encoder } from '../encoding/encoder.js';
import { Scope } from '../state/scope.js';
import type { TimestampedValue, TimeWindow } from '../windows/window.js';

export interface Element extends TimestampedValue<unknown> {
  /** Which side of a join it came from. */
  readonly input: number;
}

/** One key's window in the general operator. Its scope has the state of the trigger and of the window's function. */
export class Pane extends Scope {
  readonly window: TimeWindow;
  /** The contents: a cell where the function is incremental, and otherwise the events. */
  cell = NO_CELL;
  elements: Element[] = [];
  /** How many timers it has, so that dropping it need not search for any. */
  timers = 0;
  /** The rows that its next row takes the place of: its own last, or those of the sessions that merged into it. */
  emitted: TimeWindow[] = [];

  constructor(start: number, end: number) {
    super();
    this.window = Object.freeze({ start, end });
  }

  get isEmpty(): boolean {
    return this.cell === NO_CELL && this.elements.length === 0;
  }

  purge(cells: Accumulators): void {
    if (this.cell !== NO_CELL) cells.free(this.cell);
    this.cell = NO_CELL;
    this.elements = [];
    // What comes after a purge adds to the earlier rows, and replaces none.
    this.emitted = [];
  }

  /** Takes over the contents of a session that merged into this one. */
  absorb(other: Pane, cells: Accumulators): void {
    if (this.cell === NO_CELL) [this.cell, other.cell] = [other.cell, NO_CELL];
    else if (other.cell !== NO_CELL) cells.merge(this.cell, other.cell, false);
    this.elements = this.elements.length === 0 ? other.elements : this.elements.concat(other.elements);
    this.emitted = this.emitted.concat(other.emitted);
    other.purge(cells);
  }

  write(out: Encoder, cells: Accumulators): void {
    writeWindow(this.window, out);
    out.byte(Number(this.cell !== NO_CELL));
    if (this.cell !== NO_CELL) cells.write(this.cell, out);
    out.count(this.elements.length);
    for (const { value, timestamp, input } of this.elements) {
      out.value(value);
      out.float(timestamp);
      out.byte(input);
    }
    this.writeEntries(out);
    out.count(this.timers);
    out.count(this.emitted.length);
    for (const window of this.emitted) writeWindow(window, out);
  }

  static read(input: Decoder, cells: Accumulators): Pane {
    const pane = new Pane(input.float(), input.float());
    if (input.byte() === 1) cells.read((pane.cell = cells.allocate()), input);
    for (let left = input.count(); left > 0; left--)
      pane.elements.push({ value: input.value(), timestamp: input.float(), input: input.byte() });
    pane.readEntries(input);
    pane.timers = input.count();
    for (let left = input.count(); left > 0; left--)
      pane.emitted.push(Object.freeze({ start: input.float(), end: input.float() }));
    return pane;
  }
}

function writeWindow({ start, end }: TimeWindow, out: Encoder): void {
  out.float(start);
  out.float(end);
}

/** How many of a key's panes come before the window with these bounds, or are that window. */
export function panesUpTo(panes: readonly Pane[], start: number, end: number): number {
  let low = 0;
  for (let high = panes.length; low < high;) {
    const middle = (low + high) >>> 1;
    const { window } = panes[middle]!;
    if (window.start < start || (window.start === start && window.end <= end)) low = middle + 1;
    else high = middle;
  }
  return low;
}
