import { toJsonText } from '#core/encoding/json-text.js';

/** A spreadsheet runs a cell that starts with one of these, also after spaces or in its full-width form. */
const FORMULA = /^[\t\r\n]|^\s*[=+\-@＝＋－＠]/;
/** A spreadsheet set to another separator cuts the line there, whatever is quoted, and starts a new cell. */
const FORMULA_AFTER_SEPARATOR = /([;\t\r\n][ "]*)(?=[=+\-@＝＋－＠])/g;
const NEEDS_QUOTES = /[",;|\t\r\n]|^\s|\s$/;

/** One row with its line end. Text that a spreadsheet would run as a formula gets an apostrophe before it. */
export function csvLine(cells: readonly unknown[]): string {
  return `${cells.map(csvCell).join(',')}\r\n`;
}

/** The fields of all the records, in the order in which they appear. A record that is no object is a `value`. */
export function columnsOf(records: Iterable<unknown>): string[] {
  const columns = new Set<string>();
  for (const record of records) for (const name of Object.keys(asRow(record))) columns.add(name);
  return [...columns];
}

export function csvRow(record: unknown, columns: readonly string[]): string {
  const row = asRow(record);
  return csvLine(columns.map((name) => (Object.hasOwn(row, name) ? row[name] : undefined)));
}

function asRow(record: unknown): Record<string, unknown> {
  const isRow = Object.prototype.toString.call(record) === '[object Object]';
  return isRow ? (record as Record<string, unknown>) : { value: record };
}

function csvCell(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (typeof value === 'number') return Number.isFinite(value) ? String(value) : '';
  if (typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  const text = typeof value === 'string' ? value : nearestText(value);
  const inert = (FORMULA.test(text) ? `'${text}` : text).replace(FORMULA_AFTER_SEPARATOR, "$1'");
  return NEEDS_QUOTES.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function nearestText(value: unknown): string {
  const json = toJsonText(value);
  return json.startsWith('"') ? (JSON.parse(json) as string) : json;
}
