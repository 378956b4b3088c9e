import { meansMissing } from './cells.js';
import { commonest, type SampleRow } from './csv-sample.js';
import { writtenNumber } from './numbers.js';

/** A header further down than this needs `skipLines`. */
const ROWS_SEARCHED = 50;

/** The index of the table's first row, below any title, and whether that row is a header. */
export function findHeader(rows: readonly SampleRow[]): { index: number; isHeader: boolean } {
  const top = rows.slice(0, 2 * ROWS_SEARCHED);
  const values = top.map(({ cells }) => cells.map((cell) => isValue(cell.trim())));
  const filled = top.map(({ cells }) => cells.filter((cell) => cell.trim() !== '').length);
  // The lower half stands for the data, as a title is at the top.
  const half = Math.floor(top.length / 2);
  const widths = top.map(({ cells }) => cells.length);
  const width = commonest(widths.slice(half), widths[0]) ?? 1;
  const usuallyFilled = Math.min(commonest(filled.slice(half)) ?? 1, width);
  const valueColumns = Array.from({ length: width }, (_, column) => column).filter(
    (column) => 2 * values.slice(half).filter((row) => row[column]).length >= top.length - half,
  );
  const isData = (index: number): boolean =>
    top[index]!.cells.length === width &&
    valueColumns.some((column) => values[index]![column]) &&
    valueColumns.every((column) => values[index]![column] || meansMissing(top[index]!.cells[column]!.trim()));

  const followsGap = (index: number): boolean => top[index]!.line > top[index - 1]!.line + 1;
  const startsBlock = (index: number): boolean => followsGap(index) && !followsGap(index + 1);

  const firstData = top.findIndex((_, index) => isData(index));
  let best: { index: number; names: number } | undefined;
  for (let index = 0; index < Math.min(firstData < 0 ? top.length : firstData, ROWS_SEARCHED); index++) {
    const { cells } = top[index]!;
    const names = new Set(cells.map((cell) => cell.trim()).filter((cell, at) => cell && !values[index]![at]))
      .size;
    if (names === 0 || filled[index]! < Math.min(usuallyFilled - 1, 2)) continue;
    // A row with too many cells, or with none below it, is a bad record and no better header.
    if (best && (filled[index]! > width || index === top.length - 1)) continue;
    if (!best) best = { index, names };
    else if (firstData < 0) {
      // All is words, so only its shape tells a title from a header.
      if (filled[best.index]! < Math.min(usuallyFilled - 1, 2) || top[best.index]!.cells.length < width)
        best = { index, names };
      else if (2 * filled[best.index]! <= filled[index]! && index === best.index + 1) best = { index, names };
    } else if (names > best.names || (names === best.names && startsBlock(index))) {
      best = { index, names };
    }
  }
  // A title alone above rows of data names too few of their columns.
  if (best && (firstData < 0 || 2 * filled[best.index]! > usuallyFilled || width <= 2))
    return { index: best.index, isHeader: true };
  return { index: Math.max(firstData, 0), isHeader: false };
}

/** A number, a date or a time: what a header seldom holds. */
function isValue(text: string): boolean {
  return (
    /^\d+$|^\d{1,4}[-/.]\w{1,3}[-/.]\d|\d:\d\d:\d\d|^\d\d?:\d\d\b/.test(text) ||
    writtenNumber(text) !== undefined
  );
}
