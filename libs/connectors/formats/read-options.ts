import { JobError } from '#core/errors.js';

export const SEPARATOR = /^[^"\r\n\u0080-\uffff]$/;
export const SEPARATOR_RULE = 'Give one ASCII character, such as ";" or "\\t".';

export type ColumnType = 'text' | 'number' | 'boolean';

/** How the cells of a table become values. */
export interface CellOptions {
  /** The character between cells. By default it is found: a comma, a semicolon, a tab or `|`. */
  readonly separator?: string;
  /** The names of the columns, for a table that has no header. */
  readonly columns?: readonly string[];
  /** Fixes the type of some columns. Elsewhere a cell that is a plain number becomes one. */
  readonly types?: Readonly<Record<string, ColumnType>>;
  /** The decimal mark. By default it is found for each column. */
  readonly decimal?: '.' | ',';
  /** What stands for no value, beside an empty cell. By default `NA`, `N/A`, `#N/A`, `NaN`, `NULL` and `\N`. */
  readonly missing?: readonly string[];
  /** Takes a row with too few cells to lack its last values. By default it is a bad record. */
  readonly padShortRows?: boolean;
}

/** How bytes become records. Whatever is left out is found from the content. */
export interface ReadOptions extends CellOptions {
  readonly format?: 'csv' | 'tsv' | 'jsonl' | 'json' | 'lines';
  /** Such as `windows-1251` or `shift_jis`. A byte-order mark overrides it. */
  readonly encoding?: string;
  /** How many lines stand above the table. */
  readonly skipLines?: number;
  /** Whether the table's first row names its columns. */
  readonly header?: boolean;
}

/** How one message of a log becomes a record. */
export interface MessageOptions extends CellOptions {
  /** By default `csv` if `columns` is given, `json` for a message that starts with `{` or `[`, and else `text`. */
  readonly format?: 'json' | 'text' | 'csv';
  readonly encoding?: string;
}

export type Notice = (message: string) => void;

const FORMATS = ['csv', 'tsv', 'jsonl', 'json', 'lines'];

/** Refuses what the types cannot, and what a job in JavaScript may get wrong. */
export function checkReadOptions({ format, separator }: ReadOptions): void {
  if (format !== undefined && !FORMATS.includes(format))
    throw new JobError(`The format "${format}" is not known. Give one of ${FORMATS.join(', ')}.`);
  if (separator !== undefined && !SEPARATOR.test(separator))
    throw new JobError(`"separator" is wrong. ${SEPARATOR_RULE}`);
}
