import { CR, LF, QUOTE } from './input.js';

const [SPACE, TAB] = [0x20, 0x09];

export type Quoting = 'none' | 'plain' | 'escapes';

/** `open`: the text ends inside the row. `broken`: a quote is never closed, or text follows a closing one. */
export type RowOutcome = 'whole' | 'open' | 'broken';

/**
 * Finds the cells of one row of CSV, without making a string of any. It is written here because a reader must stop
 * and go on at a byte offset, take mixed line ends, and lose only one line to a stray quote. Its test holds it to
 * csv-parse.
 */
export class CsvRow {
  count = 0;
  /** The range of each cell, without its quotes or the spaces around it. */
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  readonly quoting: Quoting[] = [];
  /** Where the row ends, before its line end. */
  end = 0;
  /** Whether a quoted cell holds a line end. */
  multiline = false;
  private readonly separator: number;

  /** A row that runs over lines and has more than `mostCells` is taken for the work of a stray quote. */
  constructor(
    separator: string,
    private readonly mostCells: number,
  ) {
    this.separator = separator.charCodeAt(0);
  }

  /** `ended` says that nothing follows `text`. */
  scan(text: string, from: number, ended: boolean): RowOutcome {
    const { separator, starts, ends, quoting } = this;
    const length = text.length;
    let count = 0;
    this.multiline = false;
    for (let at = from; ; at++) {
      at = this.skipSpaces(text, at);
      let code = 0;
      if (at < length && text.charCodeAt(at) === QUOTE) {
        starts[count] = at + 1;
        quoting[count] = 'plain';
        for (at++; ; at++) {
          if (at >= length) return ended ? 'broken' : 'open';
          code = text.charCodeAt(at);
          if (code === QUOTE) {
            if (at + 1 === length || text.charCodeAt(at + 1) !== QUOTE) break;
            quoting[count] = 'escapes';
            at++;
          } else if (code === LF || code === CR) this.multiline = true;
        }
        ends[count] = at;
        at = this.skipSpaces(text, at + 1);
        if (at < length && (code = text.charCodeAt(at)) !== separator && code !== LF && code !== CR)
          return 'broken';
      } else {
        const start = (starts[count] = at);
        quoting[count] = 'none';
        while (at < length && (code = text.charCodeAt(at)) !== separator && code !== LF && code !== CR) at++;
        let end = at;
        while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
        ends[count] = end;
      }
      count++;
      if (this.multiline && count > this.mostCells) return 'broken';
      if (at === length && !ended) return 'open';
      if (at === length || code !== separator) {
        this.count = count;
        this.end = at;
        return 'whole';
      }
    }
  }

  /** A cell of the row that was last scanned in `text`. */
  cell(text: string, index: number): string {
    const cell = text.slice(this.starts[index], this.ends[index]);
    return this.quoting[index] === 'escapes' ? cell.replaceAll('""', '"') : cell;
  }

  cells(text: string): string[] {
    return Array.from({ length: this.count }, (_, index) => this.cell(text, index));
  }

  private skipSpaces(text: string, from: number): number {
    let at = from;
    for (let code; at < text.length && isSpace((code = text.charCodeAt(at))) && code !== this.separator;)
      at++;
    return at;
  }
}

function isSpace(code: number): boolean {
  return code === SPACE || code === TAB;
}
