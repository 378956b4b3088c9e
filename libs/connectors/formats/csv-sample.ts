import { CsvRow } from './csv-row.js';
import { countLineEnds } from './input.js';
import { MAX_COLUMNS } from './limits.js';

/** In the order that settles a tie: a comma is the likeliest to stand inside a cell. */
const SEPARATORS = ['\t', ';', ',', '|'];
const SAMPLE_ROWS = 1000;
const ROWS_FOR_SEPARATOR = 100;

export interface SampleRow {
  /** How many lines stand above it. */
  readonly line: number;
  /** None if its quotes are broken. */
  readonly cells: readonly string[];
  readonly quoted: readonly boolean[];
}

/** The first rows of `text` that hold anything, below its first `skipLines` lines. */
export function sampleRows(
  text: string,
  separator: string,
  skipLines: number,
  most = SAMPLE_ROWS,
): SampleRow[] {
  const rows: SampleRow[] = [];
  const row = new CsvRow(separator, MAX_COLUMNS);
  const lineEnd = /\r\n|\r|\n|$/g;
  for (let at = 0, line = 0; at < text.length && rows.length < most; line++) {
    if (line >= skipLines && row.scan(text, at, true) === 'whole') {
      const cells = row.cells(text);
      if (cells.some((cell) => cell.trim() !== ''))
        rows.push({ line, cells, quoted: cells.map((_, index) => row.quoting[index] !== 'none') });
      if (row.multiline) line += countLineEnds(text.slice(at, row.end));
      at = row.end;
    } else if (line >= skipLines) {
      rows.push({ line, cells: [], quoted: [] });
    }
    lineEnd.lastIndex = at;
    lineEnd.exec(text);
    at = lineEnd.lastIndex;
  }
  return rows;
}

/** The separator that cuts the most rows into the same number of cells, if any cuts a row at all. */
export function findSeparator(text: string, skipLines: number): string | undefined {
  let best: { separator: string; score: number } | undefined;
  for (const separator of SEPARATORS.filter((candidate) => text.includes(candidate))) {
    const rows = sampleRows(text, separator, skipLines, ROWS_FOR_SEPARATOR);
    const widths = rows.map(({ cells }) => cells.length).filter((width) => width > 1);
    const usual = commonest(widths);
    const score = widths.length + widths.filter((width) => width === usual).length;
    if (score > (best?.score ?? 0)) best = { separator, score };
  }
  return best?.separator;
}

/** Of those that are equally common, `preferred` or else the greatest. */
export function commonest(numbers: readonly number[], preferred?: number): number | undefined {
  const counts = new Map<number, number>();
  for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1);
  if (counts.has(preferred!)) counts.set(preferred!, counts.get(preferred!)! + 0.5);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0];
}
