import type { Scope } from '../state/scope.js';
import { countUpTo, insertAt } from '../state/sorted.js';

/** A key's records in order of event time, and of arrival within the same millisecond. It is plain data in a scope. */
export interface TimeBuffer {
  readonly times: number[];
  readonly values: unknown[];
}

export function bufferIn(scope: Scope, name: string): TimeBuffer | undefined {
  return scope.entry(name)?.data as TimeBuffer | undefined;
}

export function addToBuffer(scope: Scope, name: string, value: unknown, timestamp: number): void {
  let buffer = bufferIn(scope, name);
  if (!buffer) scope.addEntry(name, 'value', (buffer = { times: [], values: [] }));
  const at = countUpTo(buffer.times, timestamp);
  insertAt(buffer.times, at, timestamp);
  insertAt(buffer.values, at, value);
}

/** Removes the records up to `time`, and gives them. */
export function takeFromBuffer(scope: Scope, name: string, time: number): TimeBuffer {
  const { times, values } = bufferIn(scope, name) ?? { times: [], values: [] };
  const count = countUpTo(times, time);
  if (count === times.length) scope.dropEntry(name);
  return { times: times.splice(0, count), values: values.splice(0, count) };
}
