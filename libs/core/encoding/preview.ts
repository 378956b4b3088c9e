import type { Json } from '../json.js';
import { toJson } from './json-text.js';

const MAX_ITEMS = 50;
const MAX_TEXT = 1000;
const MAX_VALUES = 2000;

/** JSON to show to a person. Its size is bounded, whatever the value, and `…` marks each cut. */
export function preview(value: unknown, budget = { values: MAX_VALUES }, depth = 0): Json {
  if (--budget.values < 0 || depth > 10) return '…';
  if (typeof value === 'string') return shorten(value, MAX_TEXT);
  if (typeof value !== 'object' || value === null || value instanceof Date) return toJson(value);
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return `${value.byteLength} bytes`;
  const inner = (item: unknown): Json => preview(item, budget, depth + 1);
  if (Symbol.iterator in value) {
    const items: Json[] = [];
    for (const item of value as Iterable<unknown>) {
      if (items.length === MAX_ITEMS) return [...items, '…'];
      items.push(inner(item));
    }
    return items;
  }
  const fields = Object.entries(value);
  const shown = fields
    .slice(0, MAX_ITEMS)
    .map(([name, item]): [string, Json] => [shorten(name, MAX_TEXT), inner(item)]);
  return Object.fromEntries(fields.length > MAX_ITEMS ? [...shown, ['…', '…']] : shown);
}

export function shorten(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most).toWellFormed()}…` : text;
}

/** A value as it stands in an error message. */
export function quote(value: unknown): string {
  return typeof value === 'number' || value === undefined
    ? String(value)
    : typeof value === 'bigint'
      ? `${value}n`
      : shorten(JSON.stringify(preview(value)), 100);
}
