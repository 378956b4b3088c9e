import type { Json } from '#core/json.js';
import { plainNumber, writtenNumber, type WrittenNumber } from './numbers.js';
import type { CellOptions, ColumnType, Notice } from './read-options.js';

/** What is known of a column, from the settings and from the first rows. */
export type Column = {
  readonly name: string;
  readonly type?: ColumnType;
  /** Set where most cells are words. Among those, `NA` may be a word too, and `1,5` is no number. */
  readonly words?: 'quoted' | 'bare';
  /** `mixed` where the first rows have both marks. */
  readonly decimal?: '.' | ',' | 'mixed';
  /** The sign that its amounts carry. An amount in another currency stays text. */
  readonly currency?: string;
};

const MISSING = /^(NA|#?N\/A|n\/a|NaN|nan|NULL|null|\\N)$/;
const BOOLEANS = new Map(
  Object.entries({ true: true, yes: true, 1: true, false: false, no: false, 0: false }),
);

export function meansMissing(text: string): boolean {
  return text === '' || (text.length <= 4 && MISSING.test(text));
}

/** A number if the text plainly is one, and else the text. */
export function plainCell(text: string): string | number {
  return plainNumber(text) ?? text;
}

/** Turns the cells of one table into values. */
export class CellReader {
  constructor(
    private readonly options: CellOptions,
    private readonly notice: Notice,
  ) {}

  /** Throws for a cell that is not of its column's fixed type. */
  read(cell: string, quoted: boolean, column: Column): Json {
    const text = cell.trim();
    if (this.isMissing(text, quoted, column)) return null;
    // ="007" is how a spreadsheet is told to keep the zeros.
    const kept = text[0] === '=' ? /^="([^"]*)"$/.exec(text)?.[1] : undefined;
    switch (column.type) {
      case 'text':
        return kept ?? cell;
      case 'boolean':
        return BOOLEANS.get(text.toLowerCase()) ?? refuse(text, column);
      case 'number':
        return this.number((kept ?? text).replace(/^(-?)0+(?=\d)/, '$1'), column) ?? refuse(text, column);
      case undefined:
        return kept ?? (column.words ? plainNumber(text) : this.number(text, column)) ?? cell;
    }
  }

  private isMissing(text: string, quoted: boolean, column: Column): boolean {
    const { missing } = this.options;
    if (missing) return text === '' || missing.includes(text);
    if (text === '') return true;
    if (column.type === 'text' || !meansMissing(text)) return false;
    // R quotes its text, and leaves NA bare. Otherwise NA among words may be Namibia, and Null a name.
    if (!column.words || (column.words === 'quoted' && !quoted) || text.includes('/') || text === '\\N')
      return true;
    this.notice(
      `"${text}" in the text column "${column.name}" is kept as text. If it means no value, list it in "missing".`,
    );
    return false;
  }

  private number(text: string, column: Column): number | undefined {
    const plain = plainNumber(text);
    if (plain !== undefined && !isPointDoubtful(column)) return plain;
    const written = writtenNumber(text);
    if (!written) return this.options.decimal ? undefined : plain;
    if (written.currency && written.currency !== column.currency) return undefined;
    if (written.point === written.comma) return written.point;
    if (this.options.decimal) return this.options.decimal === '.' ? written.point : written.comma;
    return this.choose(written, column);
  }

  private choose({ point, comma }: WrittenNumber, { name, decimal }: Column): number | undefined {
    if (comma === undefined) return point;
    if (decimal === ',' || (point === undefined && decimal !== '.')) {
      this.notice(
        `The column "${name}" is read with a decimal comma: 1.234,5 is 1234.5. If that is wrong, set "decimal" or "types".`,
      );
      return comma;
    }
    if (point === undefined) return undefined;
    // Where the comma is the decimal mark, spreadsheets separate cells by something else.
    if (decimal === '.' || (decimal === undefined && this.options.separator === ',')) {
      this.notice(
        `The column "${name}" is read with a decimal point: 1,234 is 1234. If that is wrong, set "decimal".`,
      );
      return point;
    }
    this.notice(
      `The column "${name}" has numbers like 1,234, whose mark may be for decimals or thousands. They stay text until you set "decimal".`,
    );
    return undefined;
  }
}

/** Whether `1.234` may be a thousand and more. */
export function isPointDoubtful(column: Column): boolean {
  return column.decimal === ',' || column.decimal === 'mixed';
}

function refuse(text: string, { name, type }: Column): never {
  throw new Error(
    `The column "${name}" has the type ${type}, but holds ${JSON.stringify(text.slice(0, 100))}.`,
  );
}
