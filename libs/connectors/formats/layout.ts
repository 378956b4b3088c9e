import { JobError } from '#core/errors.js';
import { csvLayout, findTable, isRegular, type CsvLayout } from './csv-layout.js';
import { SET_ENCODING, type Decode } from './encodings.js';
import { valueEnd } from './json-document.js';
import type { Notice, ReadOptions } from './read-options.js';

/** How an input is written. It is found once, from the first bytes, and kept with the position. */
export type Layout = { readonly format: 'jsonl' | 'json' | 'lines' } | CsvLayout;

export interface LayoutOptions extends ReadOptions {
  /** A file's name. Its ending counts where the content leaves doubt. */
  readonly name?: string;
  /** A `Content-Type`. It counts like a name, and may give the encoding. */
  readonly mediaType?: string;
}

export interface Sample {
  readonly bytes: Buffer;
  /** `whole`: there is no more. `cut`: there is more. `paused`: more may come, but nobody knows when. */
  readonly extent: 'whole' | 'cut' | 'paused';
}

/** Gives nothing if the sample is too small to tell and more may come. */
export function findLayout(
  sample: Sample,
  options: LayoutOptions,
  decode: Decode,
  notice: Notice,
): Layout | undefined {
  const lines = sample.bytes.toString('latin1').match(/[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+/g) ?? [];
  const all = lines.join('');
  const { format } = options;
  if (format === 'lines' || format === 'jsonl') return { format };
  const named = namedFormat(options);
  const start = all.trimStart();
  const final = sample.extent === 'whole';
  if (start === '' && !final) return undefined;

  const tableAsked = format === 'csv' || format === 'tsv' || (!format && hasTableSettings(options));
  if (!tableAsked) {
    if (sample.extent === 'paused' && /^(\[[^\]{]*|\{[^}]*)$/.test(start) && lines.length < 3)
      return undefined;
    const json = jsonFormat(start, lines, named);
    if (json) return { format: format === 'json' && start[0] === '[' ? 'json' : json };
    if (format === 'json' || named === 'json' || named === 'jsonl') return { format: 'jsonl' };
  }

  if (!final && !/[\r\n]$/.test(all)) lines.pop();
  const table = findTable(decodeLines(lines, decode), options);
  // One line of a live input may be a header, and is held back if it could be.
  const mayBeHeader =
    tableAsked ||
    named === 'csv' ||
    sample.extent === 'cut' ||
    table.header?.cells.length !== 1 ||
    /^"?sep=/i.test(start);
  if (table.body.length === 0 && !final && mayBeHeader) return undefined;
  if (tableAsked || named === 'csv' || isRegular(table)) return csvLayout(table, options, notice);
  return { format: 'lines' };
}

function hasTableSettings({ separator, columns, header, skipLines, types, decimal }: ReadOptions): boolean {
  return [separator, columns, header, skipLines, types, decimal].some((setting) => setting !== undefined);
}

function namedFormat({ name = '', mediaType = '' }: LayoutOptions): 'csv' | 'json' | 'jsonl' | undefined {
  if (/\.[ct]sv(\.gz)?$/i.test(name) || /^text\/(csv|tab-separated)/i.test(mediaType)) return 'csv';
  if (/\.(jsonl|ndjson)(\.gz)?$/i.test(name) || /^[^;]*(ndjson|jsonl)/i.test(mediaType)) return 'jsonl';
  return /\.json(\.gz)?$/i.test(name) || /^[^;]*json/i.test(mediaType) ? 'json' : undefined;
}

/** An array, and not a log line such as `[INFO] ready` or `[2026-01-01 10:00] ready`. */
const ARRAY = /^\[\s*(?:$|[{[\]"]|(?:-?[\d.]+|true|false|null)\s*(?:,|\]\s*$|\]\s*\[))/;
const OBJECT = /^\s*\{\s*(?:$|["}])/;

function jsonFormat(
  start: string,
  lines: readonly string[],
  named: string | undefined,
): 'json' | 'jsonl' | undefined {
  const filled = lines.filter((line) => line.trim() !== '');
  const [first = '', second = ''] = filled;
  if (ARRAY.test(start)) {
    const isRow = parses(first) && !/^\[\s*[{\]]/.test(start);
    return isRow && (named === 'jsonl' || second !== '') ? 'jsonl' : 'json';
  }
  if (OBJECT.test(start)) {
    if (parses(first)) return 'jsonl';
    // The first line is broken, or the start of an object that is written over several.
    const end = valueEnd(start, 0);
    const spread =
      end < 0
        ? first.trim() === '{' && /^\s*"/.test(second)
        : end > first.length && parses(start.slice(0, end));
    return spread ? 'json' : 'jsonl';
  }
  // Something stands above the JSON, such as a comment.
  const objects = filled.filter((line) => OBJECT.test(line)).length;
  if (/^(\/\/|#|```)/.test(first) && /^\s*[[{]\s*$/.test(second)) return 'json';
  return objects > 0 && 2 * objects >= filled.length ? 'jsonl' : undefined;
}

function parses(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** A line that cannot be decoded keeps its shape, as it will be a bad record of the same table. */
function decodeLines(lines: readonly string[], decode: Decode): string {
  let undecodable = 0;
  const decoded = lines.map((line) => {
    try {
      return /[\x80-\xff]/.test(line) ? decode(Buffer.from(line, 'latin1')) : line;
    } catch {
      undecodable++;
      return line.replace(/[\x80-\xff]/g, '\ufffd');
    }
  });
  if (undecodable > 1 && 2 * undecodable > lines.length)
    throw new JobError(
      `Most lines are not in the expected encoding. If the input is text at all: ${SET_ENCODING}`,
    );
  return decoded.join('');
}
