import type { Json } from '#core/json.js';

export type Row = { readonly [field: string]: Json };

/** The fields that identify a window's row. One without keys, or a count window, has only some of them. */
const WINDOW_KEY = ['key', 'windowStart', 'windowEnd'];

export function keyFieldsOf(row: object, given: readonly string[] | undefined): readonly string[] {
  return given ?? WINDOW_KEY.filter((field) => (row as Row)[field] !== undefined);
}

/** What a run of upserts amounts to. No key occurs twice, so the order no longer matters. */
export interface Changes {
  readonly written: Row[];
  /** The keys of sessions that have merged into another. */
  readonly deleted: Row[];
}

export function foldUpserts(rows: readonly Row[], key: readonly string[]): Changes {
  const written = new Map<string, Row>();
  const deleted = new Map<string, Row>();
  const identify = (row: Row): string => JSON.stringify(key.map((field) => asText(row[field])));
  for (const row of rows) {
    for (const part of replacedBy(row)) {
      const gone = { ...row, ...part };
      written.delete(identify(gone));
      deleted.set(identify(gone), Object.fromEntries(key.map((field) => [field, gone[field] ?? null])));
    }
    const id = identify(row);
    deleted.delete(id);
    written.set(id, row);
  }
  return { written: [...written.values()], deleted: [...deleted.values()] };
}

function replacedBy(row: Row): readonly Row[] {
  return row.windowStart !== undefined && Array.isArray(row.replaces) ? (row.replaces as Row[]) : [];
}

/** The keys 7 and "7" are the same to a column. */
function asText(value: Json | undefined): string | undefined {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** Rows with the same fields share a statement, so that a column which a row lacks gets its default. */
export function groupByFields(rows: readonly Row[]): Row[][] {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const fields = Object.keys(row).join('\0');
    const group = groups.get(fields);
    if (group) group.push(row);
    else groups.set(fields, [row]);
  }
  return [...groups.values()];
}
