import { SHORT_STRING } from './byte-writer.js';

/*
 * Labels repeat. Handing out the same string again saves its allocation, and lets later comparisons
 * succeed on identity. Each entry is found by a hash of the bytes, and is overwritten by the next with that hash.
 */
const CACHE_BITS = 10;
const cached = new Array<string>(1 << CACHE_BITS).fill('');
const cachedHashes = new Int32Array(1 << CACHE_BITS);

/** An argument list of each length for `String.fromCharCode`, which is several times faster than `Buffer.toString`. */
const codes = Array.from({ length: SHORT_STRING + 1 }, (_, size) => Array.from({ length: size }, () => 0));

/** Decodes ASCII of at most `SHORT_STRING` bytes. */
export function shortString(bytes: Uint8Array, start: number, size: number): string {
  let hash = size;
  for (let i = 0; i < size; i++) hash = Math.imul(hash ^ bytes[start + i]!, 0x9e3779b1);
  const index = hash >>> (32 - CACHE_BITS);
  if (cachedHashes[index] === hash) {
    const known = cached[index]!;
    let same = 0;
    while (same < size && known.charCodeAt(same) === bytes[start + same]) same++;
    if (same === size && known.length === size) return known;
  }
  const list = codes[size]!;
  for (let i = 0; i < size; i++) list[i] = bytes[start + i]!;
  cachedHashes[index] = hash;
  return (cached[index] = String.fromCharCode(...list));
}
