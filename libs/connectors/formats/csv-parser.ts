import { messageOf } from '#core/errors.js';
import type { Json } from '#core/json.js';
import type { Batch, Parser } from './batch.js';
import { CellReader, isPointDoubtful, type Column } from './cells.js';
import type { CsvLayout } from './csv-layout.js';
import { CsvRow } from './csv-row.js';
import { countLineEnds, type Input } from './input.js';
import { MAX_RECORD_BYTES } from './limits.js';
import { shortNumber } from './numbers.js';
import type { CellOptions, Notice } from './read-options.js';
import { recordMaker, type RecordMaker } from './record-maker.js';

const BROKEN_QUOTES =
  'A quoted cell is not closed, or text follows its closing quote. Inside quotes, write a quote twice.';
/** Room for the empty cells that a spreadsheet leaves at the end of a row. */
const SPARE_CELLS = 64;
const TOTALS = /^(?:grand |sub)?totals?:?$/i;

export class CsvParser implements Parser {
  private readonly row: CsvRow;
  private readonly cells: CellReader;
  private readonly columns: readonly Column[];
  /** For each column, whether a plain number in it needs no second look. */
  private readonly plain: readonly boolean[];
  private readonly values: Json[];
  private readonly make: RecordMaker;

  constructor(
    private readonly layout: CsvLayout,
    private readonly options: CellOptions,
    private readonly notice: Notice,
  ) {
    const { columns, separator } = layout;
    const missingNumber = options.missing?.some((text) => /\d/.test(text));
    this.row = new CsvRow(separator, columns.length + SPARE_CELLS);
    this.cells = new CellReader({ ...options, separator }, notice);
    this.columns = columns;
    this.plain = columns.map(
      (column) => (column.type ?? 'number') === 'number' && !isPointDoubtful(column) && !missingNumber,
    );
    this.values = columns.map(() => null);
    this.make = recordMaker(columns.map(({ name }) => name));
  }

  next(input: Input, batch: Batch): boolean {
    const { row } = this;
    const { text, at } = input;
    const isTitle = input.line < this.layout.firstLine;
    const outcome = isTitle ? 'broken' : row.scan(text, at, input.ended);
    if (outcome === 'open' && input.unread <= MAX_RECORD_BYTES) return false;
    if (outcome !== 'whole') {
      // Only this line is given up, so that a stray quote does not take the rows below with it.
      const end = input.lineEnd();
      if (end < 0) return false;
      if (isTitle) input.at = end;
      else batch.reject(BROKEN_QUOTES, end);
      return true;
    }
    const { end } = row;
    const lines = row.multiline ? countLineEnds(text.slice(at, end)) : 0;
    try {
      const record = input.isAscii(at, end) ? this.toRecord(text, input) : this.read(input.decode(at, end));
      if (record) batch.add(record, end);
      else input.at = end;
    } catch (error) {
      batch.reject(messageOf(error), end);
    }
    input.line += lines;
    return true;
  }

  /** Reads text that is one row. Gives nothing for an empty row or a repeated header, and throws for a bad one. */
  read(text: string): Json | undefined {
    if (this.row.scan(text, 0, true) !== 'whole') throw new Error(BROKEN_QUOTES);
    if (text.slice(this.row.end).trim() !== '') throw new Error('There is more than one row.');
    return this.toRecord(text, undefined);
  }

  private toRecord(text: string, input: Input | undefined): Json | undefined {
    const { row, columns, values, plain } = this;
    const { starts, ends, quoting } = row;
    let count = row.count;
    while (count > 0 && starts[count - 1] === ends[count - 1]) count--;
    if (count === 0 || this.isHeader(text, count)) return undefined;
    if (count > columns.length || (row.count < columns.length && !this.options.padShortRows))
      this.refuseWidth();

    for (let index = 0; index < count; index++) {
      const start = starts[index]!;
      const end = ends[index]!;
      const number = plain[index] && start < end ? shortNumber(text, start, end) : NaN;
      if (Number.isNaN(number)) {
        const cell =
          input && quoting[index] !== 'escapes' ? input.copy(start, end) : this.cell(text, index, input);
        values[index] = this.cells.read(cell, quoting[index] !== 'none', columns[index]!);
      } else {
        values[index] = number;
      }
    }
    for (let index = count; index < columns.length; index++) values[index] = null;
    if (typeof values[0] === 'string' && TOTALS.test(values[0]) && values.includes(null))
      this.notice(
        `The row "${values[0]}" looks like a spreadsheet's totals, but is read like any other. If it is no event, remove it.`,
      );
    return this.make(values);
  }

  private cell(text: string, index: number, input: Input | undefined): string {
    const { row } = this;
    return input
      ? input.copy(row.starts[index]!, row.ends[index]!).replaceAll('""', '"')
      : row.cell(text, index);
  }

  /** Files that were joined have a header at each seam. */
  private isHeader(text: string, count: number): boolean {
    const { row, columns } = this;
    if (
      count !== columns.length ||
      count < 2 ||
      text.charCodeAt(row.starts[0]!) !== columns[0]!.name.charCodeAt(0)
    )
      return false;
    if (!columns.every(({ name }, index) => row.cell(text, index) === name)) return false;
    this.notice('A row that repeats the header is passed over.');
    return true;
  }

  private refuseWidth(): never {
    const [found, wanted] = [this.row.count, this.columns.length];
    const remedy =
      found > wanted
        ? `Put quotes around a cell that holds ${JSON.stringify(this.layout.separator)}.`
        : 'If rows leave out their last cells, set "padShortRows".';
    throw new Error(
      `The row has ${found} ${found === 1 ? 'cell' : 'cells'}, but the table has ${wanted} columns. ${remedy}`,
    );
  }
}
