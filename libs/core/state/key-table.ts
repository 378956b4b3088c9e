import { grown } from './grow.js';
import { sameKey, type Key } from './keys.js';
import { keep } from './prefetch.js';

export const NO_KEY = -1;

/**
 * Gives each key a small number, by which operators index flat arrays. Unlike a `Map`, it reuses the hash that the
 * shuffle computed, compares tuples by value, and leaves the garbage collector nothing to trace but the keys.
 * Open addressing with linear probing, at most half full.
 */
export class KeyTable {
  size = 0;
  private keys: (Key | undefined)[] = [];
  private hashes = new Int32Array(8);
  private freeIds: number[] = [];
  /** Pairs of a hash and an id plus one, or zeros. */
  private slots = new Int32Array(16);
  private shift = 29;

  /** Every id is below this. */
  get idLimit(): number {
    return this.keys.length;
  }

  /** `undefined` for an id that is free. */
  keyOf(id: number): Key | undefined {
    return this.keys[id];
  }

  holds(id: number): boolean {
    return this.keys[id] !== undefined;
  }

  find(key: Key, hash: number): number {
    const { slots } = this;
    for (let at = this.home(hash); slots[at + 1] !== 0; at = (at + 2) & (slots.length - 1)) {
      if (slots[at] === hash && sameKey(this.keys[slots[at + 1]! - 1], key)) return slots[at + 1]! - 1;
    }
    return NO_KEY;
  }

  /** Adds a key that `find` did not find. A tuple is frozen, as users' code gets to see it. */
  add(key: Key, hash: number): number {
    if (++this.size * 4 > this.slots.length) this.double();
    const id = this.freeIds.pop() ?? this.keys.length;
    if (id === this.hashes.length) this.hashes = grown(this.hashes, id + 1);
    this.keys[id] = typeof key === 'object' ? Object.freeze([...key]) : key === 0 ? 0 : key;
    this.hashes[id] = hash;
    this.place(hash, id + 1);
    return id;
  }

  remove(id: number): void {
    const { slots } = this;
    const mask = slots.length - 1;
    let hole = this.home(this.hashes[id]!);
    while (slots[hole + 1] !== id + 1) hole = (hole + 2) & mask;
    // Each later entry of the run moves into the hole, unless that would put it before its home.
    for (let at = (hole + 2) & mask; slots[at + 1] !== 0; at = (at + 2) & mask) {
      if (((at - this.home(slots[at]!)) & mask) < ((at - hole) & mask)) continue;
      slots[hole] = slots[at]!;
      slots[hole + 1] = slots[at + 1]!;
      hole = at;
    }
    slots[hole + 1] = 0;
    this.keys[id] = undefined;
    this.freeIds.push(id);
    this.size--;
  }

  /** The id of the first key with this hash, which is nearly always the only one. */
  findHash(hash: number): number {
    const { slots } = this;
    let at = this.home(hash);
    while (slots[at + 1] !== 0 && slots[at] !== hash) at = (at + 2) & (slots.length - 1);
    return slots[at + 1]! - 1;
  }

  prefetchSlots(hashes: Int32Array): void {
    const { slots } = this;
    let sum = 0;
    for (let i = 0; i < hashes.length; i++) sum |= slots[this.home(hashes[i]!)]!;
    keep(sum);
  }

  prefetchRemovals(ids: Int32Array): void {
    const { slots, hashes } = this;
    let sum = 0;
    for (let i = 0; i < ids.length; i++) sum |= hashes[ids[i]!]!;
    for (let i = 0; i < ids.length; i++) sum |= slots[this.home(hashes[ids[i]!]!)]!;
    keep(sum);
  }

  prefetchKeys(ids: Int32Array): void {
    const { keys } = this;
    let sum = 0;
    for (let i = 0; i < ids.length; i++) {
      const key = keys[ids[i]!];
      if (typeof key === 'string') sum += key.length;
    }
    keep(sum);
  }

  /** A subtask's keys agree in the bits that name their key group, so the hash is mixed once more. */
  private home(hash: number): number {
    return (Math.imul(hash, 0x9e3779b1) >>> this.shift) << 1;
  }

  private place(hash: number, entry: number): void {
    const { slots } = this;
    let at = this.home(hash);
    while (slots[at + 1] !== 0) at = (at + 2) & (slots.length - 1);
    slots[at] = hash;
    slots[at + 1] = entry;
  }

  private double(): void {
    const old = this.slots;
    // New memory that is read before it is written costs two page faults, where writing it first costs one.
    this.slots = new Int32Array(old.length * 2).fill(0);
    this.shift--;
    for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) this.place(old[at]!, old[at + 1]!);
  }
}
