import type { Accumulators } from '../aggregates/accumulators.js';
import { literalFactory, type ObjectFactory, type ValueSupply } from '../encoding/object-factory.js';
import type { WindowSpec } from '../graph/graph.js';
import type { Key } from '../state/keys.js';
import { isoTime } from '../time/iso-time.js';
import type { Timing } from '../windows/window.js';

/** Turns a cell into a window's result: a row of named aggregates, or the bare result of the only one. */
export class WindowRows implements ValueSupply {
  private readonly makeRow: ObjectFactory;
  private readonly makeResults: ObjectFactory;
  /** The row's key, start, end and timing, as far as it has them. */
  private readonly heading: unknown[] = [];
  private next = 0;
  private cell = 0;
  /** The bounds whose text is in `heading`. Many keys fire for the same window in a row. */
  private start = NaN;
  private end = NaN;

  constructor(
    private readonly spec: WindowSpec,
    private readonly cells: Accumulators,
  ) {
    const heading = [
      ...(spec.keyed ? ['key'] : []),
      ...(spec.time ? ['windowStart', 'windowEnd', 'timing'] : []),
    ];
    const names = (spec.columns ?? []).map(({ name }) => name);
    this.heading.push(...heading);
    this.makeRow = literalFactory([...heading, ...names]);
    this.makeResults = literalFactory(names);
  }

  /** What the window emits when it has no process function. */
  row(cell: number, key: Key, start: number, end: number, timing: Timing | undefined): unknown {
    const { spec, heading } = this;
    if (!spec.named) return this.cells.result(cell, 0);
    const first = spec.keyed ? 1 : 0;
    if (spec.keyed) heading[0] = typeof key === 'object' ? [...key] : key;
    if (spec.time) {
      if (start !== this.start) heading[first] = isoTime((this.start = start));
      if (end !== this.end) heading[first + 1] = isoTime((this.end = end));
      heading[first + 2] = timing;
    }
    this.cell = cell;
    this.next = 0;
    return this.makeRow(this);
  }

  /** The aggregates alone. */
  results(cell: number): unknown {
    if (!this.spec.named) return this.cells.result(cell, 0);
    this.cell = cell;
    this.next = this.heading.length;
    return this.makeResults(this);
  }

  value(): unknown {
    const index = this.next++;
    return index < this.heading.length
      ? this.heading[index]
      : this.cells.result(this.cell, index - this.heading.length);
  }
}

/** Throws for a record that cannot be put in a window of event time. */
export function requireTimestamp(timestamp: number): void {
  if (timestamp - timestamp === 0) return;
  throw new Error(
    'The record has no timestamp, as is the case for results of processing-time timers and of global windows. Assign one before this step.',
  );
}
