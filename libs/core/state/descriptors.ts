import type { AggregateFunction } from '../aggregates/aggregate.js';
import { JobError } from '../errors.js';
import { toMillis, type Duration } from '../time/duration.js';

export type TimeDomain = 'event' | 'processing';

/** Values are copied on their way in and out, so state changes only through these methods. */
export interface ValueState<T> {
  value(): T | undefined;
  update(value: T): void;
  clear(): void;
}

export interface ListState<T> {
  get(): T[];
  add(item: T): void;
  update(items: Iterable<T>): void;
  clear(): void;
}

export type MapKey = string | number | boolean | bigint;

export interface MapState<K extends MapKey, V> {
  get(key: K): V | undefined;
  put(key: K, value: V): void;
  contains(key: K): boolean;
  remove(key: K): void;
  keys(): K[];
  values(): V[];
  entries(): [K, V][];
  isEmpty(): boolean;
  clear(): void;
}

export interface AggregatingState<T, R> {
  /** `undefined` until something is added. */
  get(): R | undefined;
  add(value: T): void;
  clear(): void;
}

export interface StateOptions {
  /** How long a value, a list's item or a map's entry lives after it was last written. */
  readonly ttl?: Duration;
  /** Which time `ttl` runs in. By default, processing time. */
  readonly time?: TimeDomain;
}

export type StateKind = 'value' | 'list' | 'map' | 'aggregating';

/** Names a piece of state and gives its type. It holds no data, so one can be shared by any number of steps. */
export interface StateDescriptor<Handle> {
  readonly name: string;
  /** @internal */
  readonly kind: StateKind;
  /** @internal */
  readonly ttl: { readonly ms: number; readonly time: TimeDomain } | undefined;
  /** @internal */
  readonly aggregate?: AggregateFunction<unknown, unknown, unknown>;
  /** Never set. It carries the type. */
  readonly handle?: Handle;
}

export interface StateAccess {
  getState<Handle>(descriptor: StateDescriptor<Handle>): Handle;
}

function describe<Handle>(
  kind: StateKind,
  name: string,
  options: StateOptions = {},
): StateDescriptor<Handle> {
  if (typeof name !== 'string' || name === '' || name.startsWith('$')) {
    throw new JobError(
      'State needs a name that does not start with "$". The name identifies it in checkpoints.',
    );
  }
  const ttl =
    options.ttl === undefined
      ? undefined
      : {
          ms: toMillis(options.ttl, `The ttl of the state "${name}"`, 1),
          time: options.time ?? 'processing',
        };
  return { name, kind, ttl };
}

export function reducer<T>(reduce: (a: T, b: T) => T): AggregateFunction<T, T[], T> {
  const merge = (a: T[], b: T[]): T[] =>
    a.length === 0 ? b : b.length === 0 ? a : [reduce(a[0] as T, b[0] as T)];
  return {
    createAccumulator: () => [],
    add: (value, soFar) => merge(soFar, [value]),
    getResult: (soFar) => soFar[0] as T,
    merge,
  };
}

/** Descriptors of state that is kept for each key. */
export const state = {
  value: <T>(name: string, options?: StateOptions): StateDescriptor<ValueState<T>> =>
    describe('value', name, options),
  list: <T>(name: string, options?: StateOptions): StateDescriptor<ListState<T>> =>
    describe('list', name, options),
  map: <K extends MapKey, V>(name: string, options?: StateOptions): StateDescriptor<MapState<K, V>> =>
    describe('map', name, options),
  aggregating: <T, A, R>(
    name: string,
    aggregate: AggregateFunction<T, A, R>,
    options?: StateOptions,
  ): StateDescriptor<AggregatingState<T, R>> => ({
    ...describe<AggregatingState<T, R>>('aggregating', name, options),
    aggregate: aggregate as AggregateFunction<unknown, unknown, unknown>,
  }),
  reducing: <T>(
    name: string,
    reduce: (a: T, b: T) => T,
    options?: StateOptions,
  ): StateDescriptor<AggregatingState<T, T>> => state.aggregating(name, reducer(reduce), options),
};
