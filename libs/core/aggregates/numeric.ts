import type { NumericKind } from './aggregate.js';

/*
 * Count, sum, min, max and avg on a few numbers of a Float64Array. `NaN` stands for "no value yet", in an input too.
 *
 * A sum is two numbers: the rounded total, and what rounding has lost (Knuth's two-sum). That way it comes out the
 * same however the events were split over slices, subtasks and restarts.
 */
export const COUNT = 0;
export const SUM = 1;
const MIN = 2;
const MAX = 3;
const AVG = 4;

export const NUMERIC: Record<NumericKind, { readonly op: number; readonly empty: readonly number[] }> = {
  count: { op: COUNT, empty: [0] },
  sum: { op: SUM, empty: [NaN, 0] },
  min: { op: MIN, empty: [NaN] },
  max: { op: MAX, empty: [NaN] },
  avg: { op: AVG, empty: [NaN, 0, 0] },
};

export function addNumber(op: number, numbers: Float64Array, at: number, value: number): void {
  if (value !== value) return;
  if (op === COUNT) numbers[at]! += value;
  else if (op === SUM) addToSum(numbers, at, value);
  else if (op === AVG) {
    addToSum(numbers, at, value);
    numbers[at + 2]!++;
  } else if (op === MIN ? !(numbers[at]! <= value) : !(numbers[at]! >= value)) numbers[at] = value;
}

export function mergeNumbers(op: number, numbers: Float64Array, into: number, from: number): void {
  const value = numbers[from]!;
  if (op !== SUM && op !== AVG) return addNumber(op, numbers, into, value);
  if (value !== value) return;
  addToSum(numbers, into, value);
  numbers[into + 1]! += numbers[from + 1]!;
  if (op === AVG) numbers[into + 2]! += numbers[from + 2]!;
}

export function numericResult(op: number, numbers: Float64Array, at: number): number | null {
  const value = numbers[at]!;
  if (value !== value) return null;
  if (op !== SUM && op !== AVG) return value;
  const sum = Number.isFinite(value) ? value + numbers[at + 1]! : value;
  return op === SUM ? sum : sum / numbers[at + 2]!;
}

function addToSum(numbers: Float64Array, at: number, value: number): void {
  const before = numbers[at]!;
  if (before !== before) {
    numbers[at] = value;
    return;
  }
  const total = before + value;
  const taken = total - before;
  numbers[at] = total;
  numbers[at + 1]! += before - (total - taken) + (value - taken);
}
