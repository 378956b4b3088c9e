import { copy } from '../encoding/copy.js';
import { toJsonText } from '../encoding/json-text.js';
import { JobError } from '../errors.js';
import { requireCount } from '../windows/triggers.js';
import { requireNumber } from './accumulators.js';
import type { BuiltInAggregate, Fold, NumericKind } from './aggregate.js';
import { hyperLogLog } from './hyperloglog.js';

/** Picks a number from a record. `null` and `undefined` are missing values, which are skipped. */
type NumberOf<T> = (record: T) => number | null | undefined;

/** A candidate for a place in a ranking: its score, its timestamp and what is shown of it. */
type Ranked = [score: number, timestamp: number, value: unknown];

function builtIn<T, R, Input, A>(
  name: string,
  select: ((record: T) => Input | null | undefined) | undefined,
  logic: NumericKind | Fold<Input, A>,
): BuiltInAggregate<T, R> {
  return { builtIn: name, select, logic };
}

function selector<F>(select: F, name: string): F {
  if (typeof select === 'function') return select;
  throw new JobError(
    `aggregates.${name} needs a function that picks a value from a record, such as (record) => record.price.`,
  );
}

function numeric<T>(kind: NumericKind, select: NumberOf<T>): BuiltInAggregate<T, number | null> {
  return builtIn(kind, selector(select, kind), kind);
}

/** Text that is the same only for equal values. */
function identity<T>(select: (record: T) => unknown): (record: T) => string | undefined {
  return (record) => {
    const value = select(record);
    if (value == null) return undefined;
    return (
      (typeof value).slice(0, 2) +
      (typeof value === 'object'
        ? toJsonText(value)
        : (value as string | number | boolean | bigint).toString())
    );
  };
}

/**
 * Keeps the `size` highest scores. A tie goes to the earlier event and then to the lesser JSON, never to the order
 * of arrival, which differs between runs.
 */
function ranking(
  size: number,
  scoreOf: (score: number, timestamp: number) => number,
  result: (values: unknown[]) => unknown,
): Fold<[number, unknown], Ranked[]> {
  const outranks = (a: Ranked, b: Ranked): boolean =>
    a[0] !== b[0] ? a[0] > b[0] : a[1] !== b[1] ? a[1] < b[1] : toJsonText(a[2]) < toJsonText(b[2]);
  const offer = (best: Ranked[], candidate: Ranked, fresh: boolean): Ranked[] => {
    let place = best.length;
    while (place > 0 && outranks(candidate, best[place - 1]!)) place--;
    if (place === size) return best;
    if (fresh) candidate[2] = copy(candidate[2]);
    best.splice(place, 0, candidate);
    if (best.length > size) best.pop();
    return best;
  };
  return {
    create: () => [],
    add: (best, [score, value], timestamp) =>
      offer(best, [scoreOf(score, timestamp || 0), timestamp || 0, value], true),
    merge: (into, from) => from.reduce((best, candidate) => offer(best, candidate, false), into),
    result: (best) => result(best.map(([, , value]) => value)),
  };
}

const only = (values: unknown[]): unknown => values[0] ?? null;

function byScore<T, R>(
  name: string,
  select: NumberOf<T>,
  fold: Fold<[number, unknown], Ranked[]>,
  layout = name,
): BuiltInAggregate<T, R> {
  selector(select, name);
  const pick = (record: T): [number, unknown] | undefined => {
    const score = select(record);
    return score == null ? undefined : [requireNumber(score, name), record];
  };
  return builtIn(layout, pick, fold);
}

function byTime<T, V>(
  name: string,
  select: (record: T) => V,
  sign: number,
): BuiltInAggregate<T, NonNullable<V> | null> {
  selector(select, name);
  const pick = (record: T): [number, unknown] | undefined => {
    const value = select(record);
    return value == null ? undefined : [0, value];
  };
  return builtIn(
    name,
    pick,
    ranking(1, (_score, timestamp) => sign * timestamp, only),
  );
}

const distinct: Fold<string, Set<string>> = {
  create: () => new Set(),
  add: (seen, text) => seen.add(text),
  merge(into, from) {
    for (const text of from) into.add(text);
    return into;
  },
  result: (seen) => seen.size,
};

function percentileOf(percent: number): Fold<number, number[]> {
  return {
    create: () => [],
    add(values, value) {
      values.push(value);
      return values;
    },
    merge(into, from) {
      for (const value of from) into.push(value);
      return into;
    },
    result(values) {
      if (values.length === 0) return null;
      const sorted = Float64Array.from(values).sort();
      const rank = (percent * (sorted.length - 1)) / 100;
      const below = sorted[Math.floor(rank)]!;
      return below + (sorted[Math.ceil(rank)]! - below) * (rank - Math.floor(rank));
    },
  };
}

/** Aggregates skip a missing value, as SQL does. All but the counts give `null` when there was no other. */
export const aggregates = {
  /** The number of events, or of those in which `select` finds a value. */
  count: <T = unknown>(select?: (record: T) => unknown): BuiltInAggregate<T, number> =>
    builtIn('count', select, 'count'),
  sum: <T>(select: NumberOf<T>): BuiltInAggregate<T, number | null> => numeric('sum', select),
  min: <T>(select: NumberOf<T>): BuiltInAggregate<T, number | null> => numeric('min', select),
  max: <T>(select: NumberOf<T>): BuiltInAggregate<T, number | null> => numeric('max', select),
  avg: <T>(select: NumberOf<T>): BuiltInAggregate<T, number | null> => numeric('avg', select),

  /** The value of the earliest event, by event time. */
  first: <T, V>(select: (record: T) => V): BuiltInAggregate<T, NonNullable<V> | null> =>
    byTime('first', select, -1),
  /** The value of the latest event, by event time. */
  last: <T, V>(select: (record: T) => V): BuiltInAggregate<T, NonNullable<V> | null> =>
    byTime('last', select, 1),

  /** The record with the least number. */
  minBy: <T>(select: NumberOf<T>): BuiltInAggregate<T, T | null> =>
    byScore(
      'minBy',
      select,
      ranking(1, (score) => -score, only),
    ),
  /** The record with the greatest number. */
  maxBy: <T>(select: NumberOf<T>): BuiltInAggregate<T, T | null> =>
    byScore(
      'maxBy',
      select,
      ranking(1, (score) => score, only),
    ),
  /** The `size` records with the greatest numbers, greatest first. */
  topN: <T>(size: number, select: NumberOf<T>): BuiltInAggregate<T, T[]> =>
    byScore(
      'topN',
      select,
      ranking(
        requireCount(size, 'The size of topN'),
        (score) => score,
        (values) => values,
      ),
      `top${size}`,
    ),

  /** Exact. It keeps every distinct value. */
  countDistinct: <T>(select: (record: T) => unknown): BuiltInAggregate<T, number> =>
    builtIn('countDistinct', identity(selector(select, 'countDistinct')), distinct),
  /** With a standard error of 1.6%, in at most 4 KB for each key and window. */
  approxCountDistinct: <T>(select: (record: T) => unknown): BuiltInAggregate<T, number> =>
    builtIn('approxCountDistinct', identity(selector(select, 'approxCountDistinct')), hyperLogLog),

  /** Exact, and interpolated as SQL's `percentile_cont` is. It keeps every value. `percent` is from 0 to 100. */
  percentile<T>(select: NumberOf<T>, percent: number): BuiltInAggregate<T, number | null> {
    selector(select, 'percentile');
    if (!(percent >= 0 && percent <= 100))
      throw new JobError(`The percentile is ${percent}. Give a number from 0 to 100.`);
    const pick = (record: T): number | undefined => {
      const value = select(record);
      return value == null ? undefined : requireNumber(value, 'percentile');
    };
    return builtIn('percentile', pick, percentileOf(percent));
  },
};
