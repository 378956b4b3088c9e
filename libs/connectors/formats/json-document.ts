import { JobError, messageOf } from '#core/errors.js';
import type { Batch, Parser } from './batch.js';
import { countLineEnds, type Input } from './input.js';
import { parseJson } from './json-value.js';
import { MAX_RECORD_BYTES, TOO_LONG } from './limits.js';

/** Reads JSON that ignores lines: the elements of arrays, and any values that stand outside one. */
export class JsonDocument implements Parser {
  constructor(public inArray: boolean) {}

  next(input: Input, batch: Batch): boolean {
    const char = input.text[input.at];
    if (char === ' ' || char === '\t' || char === ',' || char === (this.inArray ? ']' : '[')) {
      if (char === '[' || char === ']') this.inArray = char === '[';
      input.at++;
      return true;
    }
    const found = valueEnd(input.text, input.at);
    // Only reading a value whole shows where the next one starts, so a long one cannot be passed over.
    if ((found < 0 ? input.unread : found - input.at) > MAX_RECORD_BYTES)
      throw new JobError(
        `Line ${input.line}: ${TOO_LONG} If it holds the events, give them as an array of their own.`,
      );
    if (found < 0 && !input.ended) return false;
    const end = found < 0 ? input.text.length : found;
    const lines = countLineEnds(input.text.slice(input.at, end));
    try {
      batch.add(parseJson(input.decode(input.at, end)), end);
    } catch (error) {
      batch.reject(messageOf(error), end);
    }
    input.line += lines;
    return true;
  }
}

/** Where the value at `start` ends, by its brackets and quotes alone, or -1 if it does not. */
export function valueEnd(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const char = text[at];
    if (char === '"') {
      at = stringEnd(text, at);
      if (depth === 0 && at < text.length) return at + 1;
    } else if (char === '{' || char === '[') {
      depth++;
    } else if (char === '}' || char === ']') {
      if (depth === 0 && at > start) return at;
      if (--depth <= 0) return at + 1;
    } else if (depth === 0 && (char === ',' || char === '\n' || char === '\r')) {
      return at;
    }
  }
  return -1;
}

/** A string holds no line end, so one that lacks its closing quote spoils no more than its line. */
function stringEnd(text: string, start: number): number {
  let escaped = false;
  for (let at = start + 1; at < text.length; at++) {
    const char = text[at];
    if (char === '\n' || char === '\r') return at - 1;
    if (char === '"' && !escaped) return at;
    escaped = char === '\\' && !escaped;
  }
  return text.length;
}
