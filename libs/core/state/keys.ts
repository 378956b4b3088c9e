import { quote } from '../encoding/preview.js';
import { KEY_GROUPS } from '../graph/plan.js';

/** `1` and `'1'` are different keys. */
export type Key = string | number | boolean | readonly (string | number | boolean)[];

const floatBytes = new DataView(new ArrayBuffer(8));

/**
 * A 32-bit hash that is the same on every machine and in every release, since stored state and topics are placed
 * by it: FNV-1a from a seed for each type, then MurmurHash3's finalizer. Throws for what is no key.
 */
export function hashKey(key: unknown): number {
  return signedHash(key) >>> 0;
}

/** The same bits as a signed number, which V8 passes around without allocating. */
export function signedHash(key: unknown): number {
  let hash = 0x811c9dc5 | 0;
  if (typeof key === 'string') hash = addText(hash, key);
  else if (!Array.isArray(key)) hash = addPart(hash, key, key);
  else for (const part of key as unknown[]) hash = addPart(add(hash, 0x10004), part, key);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

function add(hash: number, unit: number): number {
  return Math.imul(hash ^ unit, 0x01000193);
}

function addText(hash: number, text: string): number {
  for (let i = 0; i < text.length; i++) hash = add(hash, text.charCodeAt(i));
  return hash;
}

function addPart(hash: number, part: unknown, key: unknown): number {
  if (typeof part === 'string') return addText(hash, part);
  if (typeof part === 'boolean') return add(hash, part ? 0x10002 : 0x10003);
  if (typeof part !== 'number' || !Number.isFinite(part)) {
    throw new Error(
      `The key is ${quote(key)}. A key is a string, a finite number, a boolean, or a list of those.`,
    );
  }
  floatBytes.setFloat64(0, part + 0); // Adding 0 turns -0 into 0, which it equals.
  hash = add(hash, 0x10001);
  for (let at = 0; at < 8; at += 2) hash = add(hash, floatBytes.getUint16(at));
  return hash;
}

export function sameKey(a: Key | undefined, b: Key): boolean {
  if (a === b) return true;
  return (
    typeof a === 'object' &&
    typeof b === 'object' &&
    a.length === b.length &&
    a.every((part, i) => part === b[i])
  );
}

/** Each subtask owns one range of key groups. */
export function subtaskOf(hash: number, parallelism: number): number {
  return (((hash & (KEY_GROUPS - 1)) * parallelism) / KEY_GROUPS) | 0;
}

/** The subtasks of an earlier parallelism that held any of a subtask's key groups. */
export function formerOwners(subtask: number, parallelism: number, formerParallelism: number): number[] {
  const first = subtaskOf(Math.ceil((subtask * KEY_GROUPS) / parallelism), formerParallelism);
  const last = subtaskOf(Math.ceil(((subtask + 1) * KEY_GROUPS) / parallelism) - 1, formerParallelism);
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}
