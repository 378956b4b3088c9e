import { JobError } from '#core/errors.js';
import { loosely, listNames } from '../fields/names.js';
import { meansMissing, type Column } from './cells.js';
import type { SampleRow } from './csv-sample.js';
import { plainNumber, writtenNumber, type WrittenNumber } from './numbers.js';
import type { CellOptions, Notice } from './read-options.js';

const CUT_BY_SPREADSHEET = /^[1-9][.,]\d{1,5}E\+1[1-9]$/;

/** Learns from the first rows of a table how each column is written. */
export function describeColumns(
  names: readonly string[],
  rows: readonly SampleRow[],
  options: CellOptions,
  notice: Notice,
): Column[] {
  const types = new Map(Object.entries(options.types ?? {}).map(([name, type]) => [loosely(name), type]));
  for (const name of Object.keys(options.types ?? {}))
    if (!names.some((known) => loosely(known) === loosely(name)))
      throw new JobError(`"types" names the column "${name}", but the columns are ${listNames(names)}.`);

  const surveys = names.map((name, index) => survey(rows, index, types.get(loosely(name)) === 'number'));
  const marks = new Set(surveys.flatMap(({ decimal }) => decimal ?? []));
  const ofTable = marks.size === 1 ? [...marks][0] : undefined;
  return surveys.map(({ thousandsMayBeMeant, ...found }, index) => {
    const name = names[index]!;
    const type = types.get(loosely(name));
    const decimal = options.decimal ?? found.decimal ?? ofTable;
    if (!decimal && !type && thousandsMayBeMeant && options.separator !== ',')
      notice(
        `The column "${name}" is read with a decimal point, so 1.500 is 1.5. If it is 1500, set "decimal" to ",".`,
      );
    const cut = rows.find(({ cells }) => CUT_BY_SPREADSHEET.test(cells[index] ?? ''))?.cells[index];
    if (cut)
      notice(
        `The column "${name}" has ${cut}. That is how a spreadsheet saves a long id or time, whose other digits are then lost. If it is one, export it again as text.`,
      );
    return { name, ...found, ...(type && { type }), ...(decimal && { decimal }) };
  });
}

function survey(
  rows: readonly SampleRow[],
  index: number,
  knownNumeric: boolean,
): Omit<Column, 'name'> & { thousandsMayBeMeant?: boolean } {
  const numbers: WrittenNumber[] = [];
  let [words, quotedWords, plain] = [0, 0, 0];
  for (const { cells, quoted } of rows) {
    const text = cells[index]?.trim() ?? '';
    if (meansMissing(text)) continue;
    const written = /^\d{1,15}$/.test(text) ? undefined : writtenNumber(text);
    if (written && (!written.doubtful || knownNumeric)) numbers.push(written);
    else if (plainNumber(text) !== undefined) plain++;
    else {
      words++;
      if (quoted[index]) quotedWords++;
    }
  }
  if (!knownNumeric && words > numbers.length + plain)
    return { words: quotedWords === words ? 'quoted' : 'bare' };
  const point = numbers.some(({ comma }) => comma === undefined);
  const comma = numbers.some(({ point }) => point === undefined);
  const currency = numbers.find((number) => number.currency)?.currency;
  return {
    ...((point || comma) && { decimal: point && comma ? 'mixed' : point ? '.' : ',' }),
    ...(currency && { currency }),
    thousandsMayBeMeant: numbers.some(({ point = 0, comma = 0 }) => Math.abs(comma) > Math.abs(point)),
  };
}
