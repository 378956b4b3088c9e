import type { Json } from '../json.js';

/**
 * JSON for any record. What JSON lacks gets its nearest form: a `Date` is ISO 8601, a `bigint` its digits as text,
 * a `Set` a list, a `Map` a list of pairs, and bytes are base64.
 */
export function toJsonText(value: unknown): string {
  // A replacer makes JSON.stringify several times slower, and few records need one.
  return (isPlainJson(value, 0) ? JSON.stringify(value) : JSON.stringify(value, nearestJson)) ?? 'null';
}

export function toJson(value: unknown): Json {
  return JSON.parse(toJsonText(value)) as Json;
}

/** Anything deeper may be a cycle, which JSON.stringify reports well. */
const CHECKED_DEPTH = 32;

function isPlainJson(value: unknown, depth: number): boolean {
  if (typeof value !== 'object') return typeof value !== 'bigint';
  if (value === null) return true;
  if (depth > CHECKED_DEPTH) return false;
  if (Array.isArray(value)) return value.every((item) => isPlainJson(item, depth + 1));
  if (Object.getPrototypeOf(value) !== Object.prototype) return false;
  for (const name in value)
    if (!isPlainJson((value as Record<string, unknown>)[name], depth + 1)) return false;
  return true;
}

function nearestJson(this: Record<string, unknown>, name: string, value: unknown): unknown {
  const original = this[name];
  if (original instanceof Uint8Array) return Buffer.from(original).toString('base64');
  if (value instanceof Set || value instanceof Map) return [...value];
  return typeof value === 'bigint' ? value.toString() : value;
}
