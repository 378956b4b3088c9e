import { messageOf } from '#core/errors.js';
import type { Batch, Parser } from './batch.js';
import { FlatJson } from './flat-json.js';
import { CR, LF, type Input } from './input.js';
import { parseJson } from './json-value.js';

/** Each line that is not blank is a record: its text. */
export class TextLines implements Parser {
  next(input: Input, batch: Batch): boolean {
    const end = input.lineEnd();
    if (end < 0) return false;
    try {
      const line = input.decode(input.at, end);
      if (line.trim() === '') input.at = end;
      else batch.add(line, end);
    } catch (error) {
      batch.reject(messageOf(error), end);
    }
    return true;
  }
}

/** Each line that is not blank is a JSON value. */
export class JsonLines implements Parser {
  private flat: FlatJson | undefined = undefined;
  private missesInARow = 0;
  /** Doubles each time, so that lines which are never alike cost few attempts. */
  private missesBeforeLearning = 1;

  next(input: Input, batch: Batch): boolean {
    const record = this.flat?.read(input);
    if (record !== undefined) {
      const { end } = this.flat!;
      if (end < input.bytes.length && (input.bytes[end] === LF || input.bytes[end] === CR)) {
        this.missesInARow = 0;
        batch.add(record, end);
        return true;
      }
    }
    const end = input.lineEnd();
    if (end < 0) return input.paused && takeWholeObject(input, batch);
    try {
      const line = input.decode(input.at, end);
      if (line.trim() === '') {
        input.at = end;
        return true;
      }
      batch.add(parseJson(line), end);
      if (++this.missesInARow >= this.missesBeforeLearning) {
        this.flat = FlatJson.like(line);
        this.missesBeforeLearning *= 2;
      }
    } catch (error) {
      batch.reject(messageOf(error), end);
    }
    return true;
  }
}

/** An object that parses is whole, so it need not wait for a line end that its writer may never add. */
function takeWholeObject(input: Input, batch: Batch): boolean {
  if (!input.text.endsWith('}')) return false;
  try {
    batch.add(parseJson(input.decode(input.at, input.bytes.length)), input.bytes.length);
    return true;
  } catch {
    return false;
  }
}
