import type { Decoder } from '../encoding/decoder.js';
import { Encoder } from '../encoding/encoder.js';
import { grown } from './grow.js';
import type { KeySchedule } from './key-schedule.js';
import { KeyTable, NO_KEY } from './key-table.js';
import { signedHash, type Key } from './keys.js';
import { keep, MIN_KEYS_TO_PREFETCH, PREFETCH_KEYS } from './prefetch.js';

/** How an operator stores all that it holds for one key, timers included. */
export interface KeyCodec {
  writeKey(id: number, out: Encoder): void;
  /** Fills an id that holds nothing. */
  readKey(id: number, input: Decoder): void;
  /** Lets go of whatever an id holds. */
  releaseKey(id: number): void;
  /** Reads what these ids hold, to no effect but on the processor's cache. */
  prefetchKeys(ids: Int32Array): void;
}

/** The state at a barrier, encoded bit by bit while the operator goes on. */
export interface Capture {
  readonly entries: number;
  /** Encodes a few more keys. False when none is left. */
  advance(): boolean;
  /** The blobs that have been filled since the last call. */
  takeBlobs(): Uint8Array[];
}

const batch = new Int32Array(PREFETCH_KEYS);

export const BLOB_BYTES = 4 * 1024 * 1024;
const KEYS_PER_ADVANCE = 4096;

/** An entry is one of these, a key, and for `PUT` the operator's bytes. */
const PUT = 1;
const DELETE = 2;

/** The id is in `changed`. */
const CHANGED = 1;
/** The open capture still has to encode the id. */
const PENDING = 2;
/** An earlier capture has the key, so its removal must be recorded. */
const STORED = 4;

/**
 * The one way by which operators reach keyed state. An operator asks for a key before it reads or changes it, so
 * the store knows what a checkpoint must write, and can encode a key's old state just before it is overwritten.
 * That is why a snapshot never stops the task for longer than a few thousand keys take.
 */
export class KeyedStore {
  private readonly table = new KeyTable();
  private marks = new Uint8Array(8);
  /** The size of each id's latest entry in a capture, and their sum. */
  private sizes = new Int32Array(8);
  private sizesSum = 0;
  private changed: number[] = [];
  private removed: Key[] = [];
  private readonly out = new Encoder();
  private blobs: Uint8Array[] = [];

  constructor(private readonly codec: KeyCodec) {}

  get size(): number {
    return this.table.size;
  }

  /** At least as many entries as a capture of the changes would have. */
  get changes(): number {
    return this.changed.length + this.removed.length;
  }

  /** What a full copy would have taken at the last capture or load, once that has ended. */
  get liveBytes(): number {
    return this.sizesSum;
  }

  get idLimit(): number {
    return this.table.idLimit;
  }

  keyOf(id: number): Key | undefined {
    return this.table.keyOf(id);
  }

  /** For looking only. */
  find(key: Key, hash: number): number {
    return this.table.find(key, hash);
  }

  likelyKey(hash: number): Key | undefined {
    const id = this.table.findHash(hash);
    return id === NO_KEY ? undefined : this.table.keyOf(id);
  }

  /** For at most `PREFETCH_KEYS` keys that are about to be acquired. */
  prefetchHashes(hashes: Int32Array): void {
    const { table } = this;
    if (table.size < MIN_KEYS_TO_PREFETCH) return;
    table.prefetchSlots(hashes);
    let count = 0;
    for (let i = 0; i < hashes.length; i++)
      if ((batch[count] = table.findHash(hashes[i]!)) !== NO_KEY) count++;
    this.prefetchBatch(count);
  }

  /** For the next `PREFETCH_KEYS` ids of a list. Those that a schedule has due may also be about to be removed. */
  prefetchIds(ids: readonly number[], from: number, schedule?: KeySchedule): void {
    const { table } = this;
    if (table.size < MIN_KEYS_TO_PREFETCH) return;
    const end = Math.min(from + PREFETCH_KEYS, ids.length);
    let count = 0;
    for (let i = from; i < end; i++) if (table.holds(ids[i]!)) batch[count++] = ids[i]!;
    const live = this.prefetchBatch(count);
    if (schedule === undefined) return;
    schedule.prefetch(live);
    table.prefetchRemovals(live);
  }

  /** The id of a key that is about to change. The key is added if it is new. */
  acquire(key: Key, hash: number): number {
    let id = this.table.find(key, hash);
    if (id === NO_KEY) id = this.add(key, hash);
    this.touch(id);
    return id;
  }

  /** Says that an id is about to change. */
  touch(id: number): void {
    if ((this.marks[id]! & CHANGED) !== 0) return;
    this.encodePending(id);
    this.marks[id]! |= CHANGED;
    this.changed.push(id);
  }

  /** Removes a key that has been touched. */
  remove(id: number): void {
    if (this.marks[id]! & STORED) this.removed.push(this.table.keyOf(id)!);
    this.marks[id]! &= CHANGED;
    this.codec.releaseKey(id);
    this.table.remove(id);
  }

  /** Starts a capture of everything, or of the changes since the last, which must have ended. */
  capture(full: boolean): Capture {
    const { marks, table, changed } = this;
    const removed = full ? [] : this.removed;
    // In the order of their ids, the keys are read through each array from one end to the other.
    const scan = full || changed.length * 16 > table.idLimit;
    const ids: number[] = [];
    for (let i = 0, count = scan ? table.idLimit : changed.length; i < count; i++) {
      const id = scan ? i : changed[i]!;
      if (!full && (marks[id]! & CHANGED) === 0) continue;
      const live = table.holds(id);
      marks[id] = live ? PENDING | STORED : 0;
      if (live) ids.push(id);
      else this.setSize(id, 0);
    }
    const count = ids.length;
    const entries = removed.length + count;
    this.changed = [];
    this.removed = [];

    // Removals have blobs of their own, which come first: a key may have been removed and then added again.
    const removals = new Encoder();
    let next = 0;
    let removalsLeft = removed.length;
    let ready: Uint8Array[] = [];
    const advance = (): boolean => {
      if (removalsLeft > 0) {
        for (let budget = KEYS_PER_ADVANCE; budget > 0 && removalsLeft > 0; budget--) {
          removals.byte(DELETE);
          removals.value(removed[--removalsLeft]);
        }
        if (removalsLeft === 0 || removals.length >= BLOB_BYTES) ready.push(removals.take());
        return true;
      }
      for (const end = Math.min(next + KEYS_PER_ADVANCE, count); next < end; next++) {
        if (next % PREFETCH_KEYS === 0) this.prefetchIds(ids, next);
        this.encodePending(ids[next]!);
      }
      if (next === count && this.out.length > 0) this.blobs.push(this.out.take());
      ready.push(...this.blobs.splice(0));
      return next < count;
    };
    const takeBlobs = (): Uint8Array[] => {
      const taken = ready;
      ready = [];
      return taken;
    };
    return { entries, advance, takeBlobs };
  }

  /** Applies one blob of a capture, keeps the keys that this subtask `owns`, and counts its entries. */
  load(input: Decoder, owns: (hash: number) => boolean): number {
    let entries = 0;
    for (; !input.done; entries++) {
      const start = input.position;
      const kind = input.byte();
      const key = input.value() as Key;
      const hash = signedHash(key);
      let id = this.table.find(key, hash);
      if (id !== NO_KEY) this.codec.releaseKey(id);
      if (kind === PUT) {
        if (id === NO_KEY) id = this.add(key, hash);
        this.codec.readKey(id, input);
        this.marks[id] = STORED;
        this.setSize(id, input.position - start);
        if (owns(hash)) continue;
        this.codec.releaseKey(id);
      }
      if (id === NO_KEY) continue;
      this.marks[id] = 0;
      this.setSize(id, 0);
      this.table.remove(id);
    }
    return entries;
  }

  private prefetchBatch(count: number): Int32Array {
    const { marks } = this;
    const ids = batch.subarray(0, count);
    let sum = 0;
    for (let i = 0; i < count; i++) sum |= marks[ids[i]!]!;
    keep(sum);
    this.table.prefetchKeys(ids);
    this.codec.prefetchKeys(ids);
    return ids;
  }

  private add(key: Key, hash: number): number {
    const id = this.table.add(key, hash);
    if (id === this.marks.length) {
      this.marks = grown(this.marks, id + 1);
      this.sizes = grown(this.sizes, id + 1);
    }
    return id;
  }

  private setSize(id: number, bytes: number): void {
    this.sizesSum += bytes - this.sizes[id]!;
    this.sizes[id] = bytes;
  }

  private encodePending(id: number): void {
    if ((this.marks[id]! & PENDING) === 0) return;
    this.marks[id]! &= ~PENDING;
    const start = this.out.length;
    this.out.byte(PUT);
    this.out.value(this.table.keyOf(id));
    this.codec.writeKey(id, this.out);
    this.setSize(id, this.out.length - start);
    if (this.out.length >= BLOB_BYTES) this.blobs.push(this.out.take());
  }
}
