import type { Row } from './changes.js';

export interface Column {
  readonly name: string;
  /** As SQL. */
  readonly type: string;
}

/** Postgres cuts a longer name short without an error. */
const LONGEST_NAME_BYTES = 63;
const ISO_UTC = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

/** The column of exactly that name, or else one that differs only in case and underscores, like `window_start`. */
export function columnFor(field: string, columns: readonly Column[]): Column | undefined {
  const plain = (name: string): string => name.toLowerCase().replaceAll('_', '');
  return (
    columns.find(({ name }) => name === field) ?? columns.find(({ name }) => plain(name) === plain(field))
  );
}

export function checkFieldName(field: string): void {
  const fits = field.length * 3 <= LONGEST_NAME_BYTES || Buffer.byteLength(field) <= LONGEST_NAME_BYTES;
  if (fits && field !== '') return;
  throw new Error(
    `The field "${field.slice(0, 100)}" cannot name a column, which takes 1 to ${LONGEST_NAME_BYTES} bytes. Rename it in the job.`,
  );
}

/** A column for each field that has a value in some row. One that is only ever null shows no type yet. */
export function inferColumns(rows: readonly Row[]): Column[] {
  const types = new Map<string, string>();
  for (const row of rows) {
    for (const [field, value] of Object.entries(row)) {
      if (value === null) continue;
      const type = typeOf(field, value);
      types.set(field, (types.get(field) ?? type) === type ? type : 'text');
    }
  }
  return [...types].map(([name, type]) => ({ name, type }));
}

function typeOf(field: string, value: unknown): string {
  // The keys of one stream are often of both kinds, such as 12 and "007".
  if (field === 'key') return 'text';
  if (typeof value === 'string') return ISO_UTC.test(value) ? 'timestamptz' : 'text';
  if (typeof value === 'number') return 'numeric';
  return typeof value === 'boolean' ? 'boolean' : 'jsonb';
}
