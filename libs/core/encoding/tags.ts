import { JobError } from '../errors.js';

/** The first byte of each encoded value. Checkpoints hold these numbers, so none may ever change. */
export const UNDEFINED = 0;
export const NULL = 1;
export const FALSE = 2;
export const TRUE = 3;
export const SMALL_INTEGER = 4;
export const FLOAT = 5;
export const STRING = 6;
export const ARRAY = 7;
/** Field names, then values. Later objects with the same names refer to them by number. */
export const NEW_SHAPE = 8;
export const KNOWN_SHAPE = 9;
export const BARE_OBJECT = 10;
export const DATE = 11;
export const MAP = 12;
export const SET = 13;
export const BIGINT = 14;
export const BYTES = 15;
/** The same as the string value before it, as a record's key and the field that it came from are. */
export const SAME_STRING = 16;

/** The kinds of bytes, each stored as its index. */
export const BYTE_KINDS = [
  ArrayBuffer,
  Buffer,
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
] as const;

/** Anything deeper is taken for a cycle. */
export const MAX_DEPTH = 200;

export function byteKindOf(value: object): number {
  return BYTE_KINDS.findIndex((kind) => Object.getPrototypeOf(value) === kind.prototype);
}

export function viewBytes(value: object): Uint8Array {
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value as ArrayBuffer);
}

/** Copies `bytes` into a new value of a kind in `BYTE_KINDS`. */
export function fromBytes(kind: number, bytes: Uint8Array): object {
  const { buffer } = new Uint8Array(bytes);
  const Kind = BYTE_KINDS[kind];
  if (Kind === ArrayBuffer) return buffer;
  return Kind === Buffer ? Buffer.from(buffer) : new (Kind as new (buffer: ArrayBuffer) => object)(buffer);
}

/** Also true for an object literal of another realm, such as a test runner's sandbox. */
export function isPlainObject(value: object): boolean {
  // This is many times faster than asking for the prototype, and settles nearly every case.
  if (value.constructor === Object) return true;
  const prototype: unknown = Object.getPrototypeOf(value);
  return (
    prototype !== null &&
    Object.getPrototypeOf(prototype) === null &&
    Object.hasOwn(prototype as object, 'isPrototypeOf')
  );
}

export function unstorable(value: unknown): JobError {
  const what =
    typeof value === 'object'
      ? `an instance of ${value?.constructor?.name || 'a class'}`
      : `a ${typeof value}`;
  return new JobError(
    `A record or state holds ${what}, which would not come back the same from a checkpoint or a shuffle. ` +
      'Use plain objects, arrays, strings, numbers, booleans, null, bigint, Date, Map, Set and bytes.',
  );
}

export function tooDeep(): JobError {
  return new JobError(
    `A record or state contains itself, or is nested more than ${MAX_DEPTH} deep. Remove the cycle or flatten it.`,
  );
}
