/** Folds a window's events into a result, one at a time. The accumulator must be plain data, as it is checkpointed. */
export interface AggregateFunction<T, A, R> {
  createAccumulator(): A;
  /** May change the accumulator and return it. */
  add(value: T, accumulator: A): A;
  getResult(accumulator: A): R;
  /**
   * Combines the accumulators of two parts of a window. Sessions need it. With it, overlapping windows share their
   * work and events are combined before the shuffle, so the result should not depend on the order of events.
   */
  merge?(a: A, b: A): A;
}

export type NumericKind = 'count' | 'sum' | 'min' | 'max' | 'avg';

/** The logic of a built-in aggregate that needs more than a few numbers. It never keeps what `merge` reads from. */
export interface Fold<Input, A> {
  create(): A;
  add(accumulator: A, input: Input, timestamp: number): A;
  merge(into: A, from: A): A;
  result(accumulator: A): unknown;
}

/** One of `aggregates`, over records of type `T` with a result of type `R`. */
export interface BuiltInAggregate<T, R> {
  /** @internal Names the accumulator's layout. */
  readonly builtIn: string;
  /** @internal Picks the aggregate's input from a record. `null` and `undefined` are skipped, and a throw rejects the record. */
  readonly select: ((record: T) => unknown) | undefined;
  /** @internal */
  readonly logic: NumericKind | Fold<unknown, unknown>;
  /** Never set. It carries the type. */
  readonly result?: R;
}

export type Aggregate<T, R> = BuiltInAggregate<T, R> | AggregateFunction<T, unknown, R>;

export type ResultOf<A> = A extends { getResult(accumulator: never): infer R }
  ? R
  : A extends BuiltInAggregate<never, infer R>
    ? R
    : never;

export function isBuiltIn<T, R>(aggregate: Aggregate<T, R>): aggregate is BuiltInAggregate<T, R> {
  return typeof (aggregate as BuiltInAggregate<T, R>).builtIn === 'string';
}

export function isAggregate(value: unknown): value is Aggregate<unknown, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const { builtIn, createAccumulator, add, getResult } = value as Record<string, unknown>;
  return (
    typeof builtIn === 'string' ||
    [createAccumulator, add, getResult].every((method) => typeof method === 'function')
  );
}

export function canMerge(aggregate: Aggregate<unknown, unknown>): boolean {
  return isBuiltIn(aggregate) || typeof aggregate.merge === 'function';
}
