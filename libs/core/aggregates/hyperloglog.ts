import { signedHash } from '../state/keys.js';
import type { Fold } from './aggregate.js';

/** 2^12 registers give a standard error of 1.6%. */
const INDEX_BITS = 12;
const REGISTERS = 1 << INDEX_BITS;
const RANK_BITS = 32 - INDEX_BITS;
/** Up to this many hashes are kept as they are: smaller than the registers, and all but exact. */
const MAX_HASHES = 256;

/** Plain data, as it is checkpointed. That, and the promise that its layout never changes, is why no library makes it. */
type Sketch = Set<number> | Uint8Array;

function add(sketch: Sketch, hash: number): Sketch {
  if (sketch instanceof Set) return sketch.add(hash).size > MAX_HASHES ? toRegisters(sketch) : sketch;
  const index = hash >>> RANK_BITS;
  sketch[index] = Math.max(sketch[index]!, Math.min(Math.clz32(hash << INDEX_BITS), RANK_BITS) + 1);
  return sketch;
}

function toRegisters(sketch: Sketch): Uint8Array {
  return sketch instanceof Set ? ([...sketch].reduce(add, new Uint8Array(REGISTERS)) as Uint8Array) : sketch;
}

/** Ertl's estimator (2017), which needs no table of corrections at any size. */
function estimate(registers: Uint8Array): number {
  const counts = new Array<number>(RANK_BITS + 2).fill(0);
  for (const rank of registers) counts[rank]!++;
  let sum = REGISTERS * tau(1 - counts[RANK_BITS + 1]! / REGISTERS);
  for (let rank = RANK_BITS; rank >= 1; rank--) sum = (sum + counts[rank]!) / 2;
  sum += REGISTERS * sigma(counts[0]! / REGISTERS);
  return Math.round((REGISTERS * REGISTERS) / (2 * Math.LN2 * sum));
}

function sigma(x: number): number {
  let sum = x;
  for (let k = 1; k < 40; k++) sum += x ** (2 ** k) * 2 ** (k - 1);
  return sum;
}

function tau(x: number): number {
  let sum = 1 - x;
  for (let k = 1; k < 40; k++) sum -= (1 - x ** (2 ** -k)) ** 2 * 2 ** -k;
  return sum / 3;
}

/** Counts distinct texts in at most 4 KB. */
export const hyperLogLog: Fold<string, Sketch> = {
  create: () => new Set(),
  add: (sketch, text) => add(sketch, signedHash(text)),
  merge(into, from) {
    if (from instanceof Set) return [...from].reduce(add, into);
    return toRegisters(into).map((rank, index) => Math.max(rank, from[index]!));
  },
  result: (sketch) => (sketch instanceof Set ? sketch.size : estimate(sketch)),
};
