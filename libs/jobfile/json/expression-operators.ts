import { quote } from '#core/encoding/preview.js';
import { asNumber, composed, notANumber } from './values.js';

/** Stands for no value inside an expression, as filtrex refuses `null` in `x in (1, 2)`. */
export const MISSING = Object.freeze({});

function number(value: unknown): number | null {
  const found = value === MISSING ? null : asNumber(value);
  if (found === undefined) throw new Error(`It computes with ${notANumber(value)}`);
  return found;
}

/** As in SQL, the result is missing if any operand is. */
function numeric(compute: (...operands: number[]) => number): (...operands: unknown[]) => unknown {
  return (...operands) => {
    const numbers = operands.map(number);
    if (numbers.includes(null)) return MISSING;
    const result = compute(...(numbers as number[]));
    if (Number.isFinite(result)) return result;
    throw new Error('It gives no finite number, as after a division by zero.');
  };
}

function text(value: unknown): string {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean')
    return String(value);
  throw new Error(`It needs text, but has ${quote(value)}.`);
}

function textual(
  compute: (...operands: string[]) => unknown,
  ifMissing: unknown = MISSING,
): (...operands: unknown[]) => unknown {
  return (...operands) => (operands.includes(MISSING) ? ifMissing : compute(...operands.map(text)));
}

/** CSV has no types, so a cell that became 200 equals "200", and one that stayed "true" equals true. */
function equal(a: unknown, b: unknown): boolean {
  if (typeof a === typeof b) return composed(a) === composed(b);
  const [word, other] = typeof a === 'string' ? [a, b] : [b, a];
  if (typeof word !== 'string' || typeof other === 'object') return false;
  return (typeof other === 'boolean' ? word.toLowerCase() : word) === text(other);
}

function comparison(holds: (order: number) => boolean): (a: unknown, b: unknown) => boolean {
  return (a, b) => {
    // Text is compared as text, unless both sides spell numbers.
    if (typeof a === 'string' && typeof b === 'string' && (asNumber(a) == null || asNumber(b) == null))
      return holds(a < b ? -1 : a > b ? 1 : 0);
    const [x, y] = [number(a), number(b)];
    return x !== null && y !== null && holds(x - y);
  };
}

const add = numeric((a, b) => a + b);
const subtract = numeric((a, b) => a - b);

export const OPERATORS = {
  // Never joins text: "1" + "2" would be 3 or "12" by how a file was saved.
  '+': (a: unknown, b: unknown) => {
    if ([a, b].some((side) => typeof side === 'string' && asNumber(side) === undefined))
      throw new Error(`It adds ${quote(a)} and ${quote(b)}. To join text, use concat(a, b).`);
    return add(a, b);
  },
  '-': (a: unknown, b: unknown) => (b === undefined ? subtract(0, a) : subtract(a, b)),
  '*': numeric((a, b) => a * b),
  '/': numeric((a, b) => a / b),
  '^': numeric((a, b) => a ** b),
  mod: numeric((a, b) => ((a % b) + b) % b),
  '==': equal,
  '!=': (a: unknown, b: unknown) => !equal(a, b),
  '<': comparison((order) => order < 0),
  '<=': comparison((order) => order <= 0),
  '>': comparison((order) => order > 0),
  '>=': comparison((order) => order >= 0),
  '~=': textual((value, pattern) => new RegExp(pattern).test(value), false) as (
    a: unknown,
    b: unknown,
  ) => boolean,
};

const MATH = ['abs', 'ceil', 'floor', 'log', 'log2', 'log10', 'max', 'min', 'sqrt'] as const;

export const FUNCTIONS: Readonly<Record<string, (...operands: unknown[]) => unknown>> = {
  ...Object.fromEntries(MATH.map((name) => [name, numeric(Math[name] as (...operands: number[]) => number)])),
  round: numeric((value, digits = 0) => Math.round(value * 10 ** digits) / 10 ** digits),
  number: numeric((value) => value),
  exists: (value) => value !== MISSING,
  empty: (value) => value === MISSING || value === '' || (Array.isArray(value) && value.length === 0),
  coalesce: (...values) => values.find((value) => value !== MISSING) ?? MISSING,
  text: textual((value) => value),
  concat: textual((...parts) => parts.join('')),
  lower: textual((value) => value.toLowerCase()),
  upper: textual((value) => value.toUpperCase()),
  trim: textual((value) => value.trim()),
  length: (value) =>
    Array.isArray(value) ? value.length : value === MISSING ? MISSING : [...text(value)].length,
  substring: textual((value, start, end) =>
    [...value].slice(Number(start), Number(end ?? Infinity)).join(''),
  ),
  split: textual((value, separator, index) => value.split(separator).at(Number(index)) ?? MISSING),
  contains: textual((value, part) => value.includes(part), false),
  startsWith: textual((value, part) => value.startsWith(part), false),
  endsWith: textual((value, part) => value.endsWith(part), false),
};

/** How many operands a function takes, where that is not one. */
export const OPERAND_COUNTS: Readonly<Record<string, readonly [least: number, most: number]>> = {
  ...{
    max: [1, Infinity],
    min: [1, Infinity],
    coalesce: [1, Infinity],
    concat: [1, Infinity],
    round: [1, 2],
  },
  ...{ substring: [2, 3], split: [3, 3], contains: [2, 2], startsWith: [2, 2], endsWith: [2, 2] },
};
