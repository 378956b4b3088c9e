import { POWERS_OF_TEN } from './flat-json.js';

const [MINUS, POINT, ZERO, NINE] = [0x2d, 0x2e, 0x30, 0x39];

/** The common case, read in place: a number of up to fifteen characters with no leading zero. Otherwise `NaN`. */
export function shortNumber(text: string, from: number, end: number): number {
  const negative = text.charCodeAt(from) === MINUS;
  const start = negative ? from + 1 : from;
  if (end - start > 15) return NaN;
  let digits = 0;
  let point = end;
  for (let at = start; at < end; at++) {
    const code = text.charCodeAt(at);
    if (code >= ZERO && code <= NINE) digits = digits * 10 + (code - ZERO);
    else if (code === POINT && point === end && at + 1 < end) point = at;
    else return NaN;
  }
  if (point <= start || (point - start > 1 && text.charCodeAt(start) === ZERO)) return NaN;
  if (point < end) digits /= POWERS_OF_TEN[end - point - 1]!;
  return negative ? 0 - digits : digits;
}

const PLAIN = /^-?(?=\.?\d)(0|[1-9]\d*)?(?:\.(\d+))?([eE][+-]?\d+)?$/;

/** The number that `text` plainly is, if it has no leading zero and loses no digit by becoming one. */
export function plainNumber(text: string): number | undefined {
  const match = text.length <= 100 ? PLAIN.exec(text) : null;
  if (!match) return undefined;
  const [, whole = '', fraction = '', exponent] = match;
  const value = Number(text) + 0;
  if (!fraction && !exponent) return Number.isSafeInteger(value) ? value : undefined;
  const digits = (whole + fraction).replace(/^0+/, '').replace(/0+$/, '');
  if (digits === '') return 0;
  // Programs print a number by its shortest form or to a fixed length, as in 0.10000000000000001. Neither loses any.
  const kept = [undefined, digits.length - 1].some(
    (length) =>
      Math.abs(value)
        .toExponential(length)
        .replace(/\.|e.*/g, '') === digits,
  );
  return kept ? value : undefined;
}

/** A number as people and spreadsheets write it. `1,234` has both readings, and they differ. */
export interface WrittenNumber {
  /** Its value if the decimal mark is a point. */
  readonly point: number | undefined;
  /** Its value if the decimal mark is a comma. */
  readonly comma: number | undefined;
  readonly currency: string | undefined;
  /** It could as well be a telephone number, an IP address or a label. */
  readonly doubtful: boolean;
}

const DRESSED = /^([-+(]?)\s?(\p{Sc}?)\s?([-(]?)(\d[\d.,'’\s]*?(?:[eE][+-]?\d+)?)\s?(\p{Sc}?)([-)]?)$/u;
const WITH_POINT = /^(\d+|[1-9]\d{0,2}([,'’\s])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(\.\d+)?([eE].+)?$/;
const WITH_COMMA = /^(\d+|[1-9]\d{0,2}([.'’\s])\d{3}(?:\2\d{3})*)(,\d+)?([eE].+)?$/;
const SIGNS: Readonly<Record<string, number>> = { '': 1, '+': 1, '-': -1, '()': -1 };

export function writtenNumber(text: string): WrittenNumber | undefined {
  if (text.length > 64 || !/[\d０-９]/.test(text)) return undefined;
  const ascii = text.replace(/[！-～]/g, (wide) => wide.normalize('NFKC')).replace('−', '-');
  const match = DRESSED.exec(ascii);
  if (!match) return undefined;
  const [, first = '', before = '', second = '', digits = '', after = '', last = ''] = match;
  const sign = SIGNS[first + second + last];
  if (sign === undefined || (before && after)) return undefined;
  const read = (style: RegExp): number | undefined => {
    const [, whole, , fraction = '', exponent = ''] = style.exec(digits) ?? [];
    const value = whole && plainNumber(whole.replace(/\D/g, '') + fraction.replace(',', '.') + exponent);
    return typeof value === 'number' ? sign * value + 0 : undefined;
  };
  const [point, comma] = [read(WITH_POINT), read(WITH_COMMA)];
  if (point === undefined && comma === undefined) return undefined;
  const doubtful = /^(\+[\d ]+|\(\d+\)|\d+-|\d+( \d+)+|\d+(\.\d+){3})$/.test(ascii);
  return { point, comma, currency: before || after || undefined, doubtful };
}
