import stringWidth from 'string-width';
import { count } from './figures.js';
import { safeText } from './safe-text.js';

/** Numbers are set to the right. What is absent shows as a dash. */
export type Cell = string | number | null | undefined;

/** Aligned columns under a line of headings. Every cell is made safe for a terminal. */
export function table(headings: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const numeric = headings.map((_, column) => rows.some((row) => typeof row[column] === 'number'));
  return align([headings.map((heading) => heading.toUpperCase()), ...rows], numeric);
}

/** A name and its value on each line. Those without a value are left out. */
export function facts(values: Readonly<Record<string, Cell>>): string {
  return align(
    Object.entries(values).filter(([, value]) => value != null),
    [false, false],
  );
}

function align(rows: readonly (readonly Cell[])[], toTheRight: readonly boolean[]): string {
  const texts = rows.map((row) =>
    row.map((cell) => (typeof cell === 'number' ? count(cell) : safeText(cell ?? '-'))),
  );
  const widths = toTheRight.map((_, column) =>
    texts.reduce((widest, row) => Math.max(widest, stringWidth(row[column] ?? '')), 0),
  );
  const pad = (text: string, column: number): string => {
    const space = ' '.repeat(widths[column]! - stringWidth(text));
    return toTheRight[column] ? space + text : text + space;
  };
  return texts.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
