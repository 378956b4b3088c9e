import { copy } from '../encoding/copy.js';
import type { Decoder } from '../encoding/decoder.js';
import type { Encoder } from '../encoding/encoder.js';
import { quote } from '../encoding/preview.js';
import { grown } from '../state/grow.js';
import { isBuiltIn, type Aggregate, type AggregateFunction, type Fold } from './aggregate.js';
import { addNumber, COUNT, mergeNumbers, NUMERIC, numericResult } from './numeric.js';

export const NO_CELL = -1;

export interface CellOptions {
  /** How many numbers at the start of each cell belong to whoever allocated it. */
  readonly header: number;
  /** Whether other code may still hold a record, so that a user's aggregate must be given a copy. */
  readonly sharesRecords: boolean;
  /** For how many records `select` can keep numbers, each in a row of its own. One by default. */
  readonly rows?: number;
}

export interface Column {
  readonly name: string;
  readonly aggregate: Aggregate<unknown, unknown>;
}

interface NumericColumn {
  readonly name: string;
  readonly op: number;
  readonly offset: number;
  readonly select: ((record: unknown) => unknown) | undefined;
}

interface ObjectColumn {
  readonly fold: Fold<unknown, unknown>;
  /** Absent for a user's own aggregate, which takes the record. */
  readonly select: ((record: unknown) => unknown) | undefined;
  input: unknown;
}

/**
 * The accumulators of a window function, for all keys and windows of a subtask. A cell has one accumulator for each
 * of the function's aggregates. The numeric ones lie side by side in one typed array, so that an event touches one
 * cache line and allocates nothing.
 */
export class Accumulators {
  /** Cell `n` starts at `n * stride`. The array is replaced when it grows. */
  numbers: Float64Array;
  readonly stride: number;
  /** Whether `add` needs nothing of a record but the numbers that `select` took. */
  readonly isNumeric: boolean;
  private readonly header: number;
  private readonly sharesRecords: boolean;
  private objects: unknown[] = [];
  private readonly numeric: NumericColumn[] = [];
  private readonly others: ObjectColumn[] = [];
  /** For each column, its index in `numeric`, or the complement of its index in `others`. */
  private readonly places: number[];
  private readonly empty: Float64Array;
  private readonly inputs: Float64Array;
  private freeCells: number[] = [];
  private cellLimit = 0;

  constructor(columns: readonly Column[], { header, sharesRecords, rows = 1 }: CellOptions) {
    this.header = header;
    this.sharesRecords = sharesRecords;
    const empty = new Array<number>(header).fill(0);
    this.places = columns.map(({ name, aggregate }) => {
      if (!isBuiltIn(aggregate))
        return ~(this.others.push({ fold: foldOf(aggregate), select: undefined, input: undefined }) - 1);
      const { logic, select } = aggregate;
      if (typeof logic !== 'string')
        return ~(this.others.push({ fold: logic, select, input: undefined }) - 1);
      const offset = empty.length;
      empty.push(...NUMERIC[logic].empty);
      return this.numeric.push({ name, op: NUMERIC[logic].op, offset, select }) - 1;
    });
    this.empty = Float64Array.from(empty);
    this.stride = empty.length;
    this.numbers = new Float64Array(this.stride * 4);
    this.inputs = new Float64Array(this.numeric.length * rows).fill(1);
    this.isNumeric = this.others.length === 0;
  }

  get size(): number {
    return this.cellLimit - this.freeCells.length;
  }

  allocate(): number {
    const cell = this.freeCells.pop() ?? this.cellLimit++;
    if (this.cellLimit * this.stride > this.numbers.length) this.numbers = grown(this.numbers, 0);
    this.reset(cell);
    return cell;
  }

  reset(cell: number): void {
    const { numbers, stride, empty, others } = this;
    for (let i = this.header; i < stride; i++) numbers[cell * stride + i] = empty[i]!;
    for (let i = 0; i < others.length; i++) this.objects[cell * others.length + i] = others[i]!.fold.create();
  }

  free(cell: number): void {
    const width = this.others.length;
    for (let i = 0; i < width; i++) this.objects[cell * width + i] = undefined;
    this.freeCells.push(cell);
  }

  freeAll(): void {
    this.objects = [];
    this.freeCells = [];
    this.cellLimit = 0;
  }

  /** Takes the built-in aggregates' inputs from a record. It throws for a bad one before any cell has changed. */
  select(record: unknown, row = 0): void {
    const { numeric, others, inputs } = this;
    for (let i = 0; i < numeric.length; i++) {
      const column = numeric[i]!;
      if (column.select === undefined) continue;
      const value = column.select(record);
      const at = row * numeric.length + i;
      if (value == null) inputs[at] = NaN;
      else if (column.op === COUNT) inputs[at] = 1;
      else inputs[at] = requireNumber(value, column.name);
    }
    for (let i = 0; i < others.length; i++) others[i]!.input = others[i]!.select?.(record);
  }

  /** Adds the record that was last given to `select`. */
  add(cell: number, record: unknown, timestamp: number, row = 0): void {
    if (!this.isNumeric) this.addToObjects(cell, record, timestamp);
    const { numeric, numbers, inputs } = this;
    const base = cell * this.stride;
    for (let i = 0; i < numeric.length; i++)
      addNumber(numeric[i]!.op, numbers, base + numeric[i]!.offset, inputs[row * numeric.length + i]!);
  }

  /** With `keep`, `from` is still needed afterwards. */
  merge(into: number, from: number, keep: boolean): void {
    const { numeric, numbers, stride, others, objects } = this;
    for (let i = 0; i < numeric.length; i++) {
      const { op, offset } = numeric[i]!;
      mergeNumbers(op, numbers, into * stride + offset, from * stride + offset);
    }
    for (let i = 0; i < others.length; i++) {
      const { fold, select } = others[i]!;
      const part = objects[from * others.length + i];
      const at = into * others.length + i;
      objects[at] = fold.merge(objects[at], keep && select === undefined ? copy(part) : part);
    }
  }

  /** A column's result, which shares nothing with the cell. */
  result(cell: number, column: number): unknown {
    const place = this.places[column]!;
    if (place < 0)
      return copy(this.others[~place]!.fold.result(this.objects[cell * this.others.length + ~place]));
    const { op, offset } = this.numeric[place]!;
    return numericResult(op, this.numbers, cell * this.stride + offset);
  }

  write(cell: number, out: Encoder): void {
    const { numbers, stride, others } = this;
    for (let i = this.header; i < stride; i++) out.number(numbers[cell * stride + i]!);
    for (let i = 0; i < others.length; i++) out.value(this.objects[cell * others.length + i]);
  }

  read(cell: number, input: Decoder): void {
    const { numbers, stride, others } = this;
    for (let i = this.header; i < stride; i++) numbers[cell * stride + i] = input.number();
    for (let i = 0; i < others.length; i++) this.objects[cell * others.length + i] = input.value();
  }

  private addToObjects(cell: number, record: unknown, timestamp: number): void {
    const { others, objects } = this;
    const shared = this.sharesRecords || others.length > 1;
    for (let i = 0; i < others.length; i++) {
      const { fold, select, input } = others[i]!;
      const at = cell * others.length + i;
      if (select === undefined)
        objects[at] = fold.add(objects[at], shared ? copy(record) : record, timestamp);
      else if (input != null) objects[at] = fold.add(objects[at], input, timestamp);
    }
  }
}

export function requireNumber(value: unknown, aggregate: string): number {
  if (typeof value === 'number' && value - value === 0) return value;
  throw new Error(
    `The aggregate "${aggregate}" needs a number, but got ${quote(value)}. Convert the value first, or give null for a missing one.`,
  );
}

function foldOf(aggregate: AggregateFunction<unknown, unknown, unknown>): Fold<unknown, unknown> {
  return {
    create: () => aggregate.createAccumulator(),
    add: (accumulator, record) => aggregate.add(record, accumulator),
    merge: (into, from) => aggregate.merge!(into, from),
    result: (accumulator) => aggregate.getResult(accumulator),
  };
}
