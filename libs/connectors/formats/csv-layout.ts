import { JobError } from '#core/errors.js';
import { listNames } from '../fields/names.js';
import type { Column } from './cells.js';
import { describeColumns } from './csv-columns.js';
import { findHeader } from './csv-header.js';
import { commonest, findSeparator, sampleRows, type SampleRow } from './csv-sample.js';
import { countLineEnds } from './input.js';
import { MAX_COLUMNS } from './limits.js';
import type { Notice, ReadOptions } from './read-options.js';

export type CsvLayout = {
  readonly format: 'csv';
  readonly separator: string;
  /** The line on which the data starts, from 1. */
  readonly firstLine: number;
  readonly columns: readonly Column[];
};

/** The start of a table, cut into rows. */
export interface Table {
  readonly separator: string;
  readonly header: SampleRow | undefined;
  readonly body: readonly SampleRow[];
  /** The rows above it that were taken for a title. */
  readonly title: readonly SampleRow[];
}

export function findTable(sample: string, options: ReadOptions): Table {
  // Excel reads and writes a first line that names the separator.
  const declared = /^"?sep=([^"\r\n\u0080-\uffff])"?[,;\t]*[\r\n]/i.exec(sample)?.[1];
  const skipLines = options.skipLines ?? (declared ? 1 : 0);
  const given = options.separator ?? declared ?? (options.format === 'tsv' ? '\t' : undefined);
  const separator = given ?? findSeparator(sample, skipLines) ?? ',';
  const rows = sampleRows(sample, separator, skipLines);
  const hasHeader = options.header ?? (options.columns ? false : undefined);
  if (hasHeader === false) return { separator, header: undefined, body: rows, title: [] };

  const found = options.skipLines === undefined ? findHeader(rows) : { index: 0, isHeader: true };
  const isHeader = found.isHeader || hasHeader === true;
  const index = isHeader === found.isHeader ? found.index : 0;
  return {
    separator,
    header: isHeader ? rows[index] : undefined,
    body: rows.slice(isHeader ? index + 1 : index),
    title: rows.slice(0, index),
  };
}

/** Whether text that nothing else calls CSV is regular enough to be a table. */
export function isRegular({ header, body, title }: Table): boolean {
  const width = header?.cells.length ?? body[0]?.cells.length ?? 0;
  const alike = body.filter(({ cells }) => cells.length === width).length;
  return width > 1 && alike > 0 && 3 * alike >= 2 * body.length && title.length <= alike + 4;
}

export function csvLayout(table: Table, options: ReadOptions, notice: Notice): CsvLayout {
  const { separator, header, body, title } = table;
  if (header?.cells.length === 0)
    throw new JobError(
      `The header on line ${header.line + 1} has a quote that is not closed, or text after one.`,
    );
  if (header?.cells.some((cell) => cell.includes('\ufffd')) && !options.columns)
    throw new JobError(
      `The header on line ${header.line + 1} cannot be decoded. Set "encoding" to the file's code page.`,
    );
  const names = distinct(options.columns ?? columnNames(table), notice);
  if (names.length > MAX_COLUMNS)
    throw new JobError(`The table has more columns than the limit of ${MAX_COLUMNS}.`);

  const first = header ?? body[0];
  if (first && title.length > 0)
    notice(
      `The table starts on line ${first.line + 1}, and what stands above is taken for a title. If that is wrong, set "skipLines".`,
    );
  if (first && !header && !options.columns && options.header === undefined)
    notice(
      `The table seems to have no header, so its columns are ${listNames(names)}. Name them in "columns", or set "header" to true.`,
    );

  const linesAbove = header ? header.line + 1 + countLineEnds(header.cells.join()) : (first?.line ?? 0);
  const columns = describeColumns(names, body, { ...options, separator }, notice);
  return { format: 'csv', separator, firstLine: linesAbove + 1, columns };
}

/** Columns at the end that have neither a name nor a value are only a separator that ends each row. */
function columnNames({ header, body }: Table): string[] {
  const width = header?.cells.length ?? commonest(body.map(({ cells }) => cells.length)) ?? 0;
  const names = Array.from({ length: width }, (_, index) => header?.cells[index]?.trim() ?? '');
  while (header && names.at(-1) === '' && !body.some(({ cells }) => cells[names.length - 1]?.trim()))
    names.pop();
  return names.map((name, index) => name || `column${index + 1}`);
}

function distinct(names: readonly string[], notice: Notice): string[] {
  const taken = new Set(names);
  const uses = new Map<string, number>();
  return names.map((name) => {
    let use = (uses.get(name) ?? 0) + 1;
    while (use > 1 && taken.has(`${name}_${use}`)) use++;
    uses.set(name, use);
    if (use === 1) return name;
    taken.add(`${name}_${use}`);
    notice(`More than one column is named "${name}". The later ones are "${name}_2" and so on.`);
    return `${name}_${use}`;
  });
}
