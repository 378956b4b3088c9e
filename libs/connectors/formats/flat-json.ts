import type { Json } from '#core/json.js';
import { QUOTE, type Input } from './input.js';
import { recordMaker, type RecordMaker } from './record-maker.js';

const MOST_FIELDS = 64;
const [MINUS, POINT, ZERO, NINE, BACKSLASH] = [0x2d, 0x2e, 0x30, 0x39, 0x5c];
/** Fifteen digits and these powers are exact, so that one division rounds as `Number` does. */
export const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));
const WORDS: readonly (readonly [string, Json])[] = [
  ['true', true],
  ['false', false],
  ['null', null],
];

const FIELD = /(\s*[{,]\s*"([ !#-[\]-~]*)"\s*:\s*)(?:"[ !#-[\]-~]*"|[-\d.]+|true|false|null)/y;

/**
 * Reads lines of JSON that are laid out like an earlier one: the same flat fields in the same order. Most files are
 * so throughout. Comparing the names and reading the values straight from the bytes is several times faster than
 * `JSON.parse`, to which any other line is left, as are escapes, text beyond ASCII and long numbers.
 */
export class FlatJson {
  /** Where the record that was last read ends. */
  end = 0;
  private readonly values: Json[];

  /** `before` has the bytes before each value, and `closing` those after the last. */
  private constructor(
    private readonly before: readonly Uint8Array[],
    private readonly closing: Uint8Array,
    private readonly make: RecordMaker,
  ) {
    this.values = before.map(() => null);
  }

  /** Learns from a line of valid JSON, if it is flat. */
  static like(line: string): FlatJson | undefined {
    const before: Uint8Array[] = [];
    const names: string[] = [];
    let at = (FIELD.lastIndex = 0);
    for (let match; names.length < MOST_FIELDS && (match = FIELD.exec(line)); at = FIELD.lastIndex) {
      before.push(Buffer.from(match[1]!));
      names.push(match[2]!);
    }
    const closing = line.slice(at);
    if (names.length === 0 || closing.trim() !== '}') return undefined;
    return new FlatJson(before, Buffer.from(closing), recordMaker(names));
  }

  /** The record at the cursor, if it has this layout. The caller checks that the line ends with it. */
  read(input: Input): Json | undefined {
    const { bytes } = input;
    const { before, values } = this;
    const length = bytes.length;
    let at = input.at;
    for (let field = 0; field < before.length; field++) {
      const expected = before[field]!;
      if (at + expected.length + 1 >= length) return undefined;
      for (let index = 0; index < expected.length; index++)
        if (bytes[at++] !== expected[index]) return undefined;

      let byte = bytes[at]!;
      if (byte === QUOTE) {
        const start = ++at;
        for (; at < length && (byte = bytes[at]!) !== QUOTE; at++)
          if (byte < 0x20 || byte > 0x7e || byte === BACKSLASH) return undefined;
        if (at === length) return undefined;
        values[field] = input.copy(start, at++);
      } else if (byte <= NINE) {
        const negative = byte === MINUS;
        const start = negative ? ++at : at;
        let digits = 0;
        let point = -1;
        for (; at < length; at++) {
          byte = bytes[at]!;
          if (byte >= ZERO && byte <= NINE) digits = digits * 10 + (byte - ZERO);
          else if (byte === POINT && point < 0) point = at;
          else break;
        }
        const whole = (point < 0 ? at : point) - start;
        if (whole === 0 || (whole > 1 && bytes[start] === ZERO) || point === at - 1) return undefined;
        if (at - start <= 15) digits = point < 0 ? digits : digits / POWERS_OF_TEN[at - point - 1]!;
        else if (point >= 0 && whole <= 300) digits = Number(input.text.slice(start, at));
        else return undefined;
        values[field] = negative ? -digits : digits;
      } else {
        const word = wordAt(input.text, at);
        if (!word) return undefined;
        values[field] = word[1];
        at += word[0].length;
      }
    }
    const { closing } = this;
    if (at + closing.length > length) return undefined;
    for (let index = 0; index < closing.length; index++) if (bytes[at++] !== closing[index]) return undefined;
    this.end = at;
    return this.make(values);
  }
}

function wordAt(text: string, at: number): readonly [string, Json] | undefined {
  return WORDS.find(([word]) => text.startsWith(word, at));
}
