import { grown } from './grow.js';
import { NO_KEY } from './key-table.js';
import { keep } from './prefetch.js';

const RECENT_BUCKETS = 4096;

interface Bucket {
  readonly time: number;
  readonly ids: number[];
  next: number;
}

/**
 * When each key next needs attention. Keys that are due at the same time share one entry of the heap, so a window
 * costs one timer however many keys it has. A key's time only moves earlier: one whose timer was deleted or put off
 * wakes for nothing and is scheduled again, which is cheaper than moving it for every event.
 */
export class KeySchedule {
  private due = new Float64Array(8).fill(Infinity);
  private readonly buckets = new Map<number, Bucket>();
  private heap: Bucket[] = [];
  /** By the low bits of their time. A `Map` boxes and hashes a time that is no small integer. */
  private readonly recent = new Array<Bucket | undefined>(RECENT_BUCKETS).fill(undefined);
  /** Ids in buckets, and how many of those still stand. */
  private entries = 0;
  private scheduled = 0;

  get size(): number {
    return this.scheduled;
  }

  /** No key is due before this. */
  get earliest(): number {
    return this.heap.length > 0 ? this.heap[0]!.time : Infinity;
  }

  dueOf(id: number): number {
    return this.due[id] ?? Infinity;
  }

  /** Makes a key due no later than `time`. */
  wakeBy(id: number, time: number): void {
    if (id >= this.due.length) this.due = grown(this.due, id + 1, Infinity);
    const due = this.due[id]!;
    if (time >= due) return;
    if (due === Infinity) this.scheduled++;
    this.due[id] = time;
    if (this.entries > 4 * this.scheduled + this.due.length + 1024) this.rebuild();
    else this.enter(id, time);
  }

  cancel(id: number): void {
    if (this.dueOf(id) === Infinity) return;
    this.due[id] = Infinity;
    this.scheduled--;
  }

  /** The key that is due first, if that is by `limit`. */
  peek(limit: number): number {
    while (this.heap.length > 0) {
      const bucket = this.heap[0]!;
      if (bucket.time > limit) break;
      for (; bucket.next < bucket.ids.length; bucket.next++, this.entries--) {
        if (this.due[bucket.ids[bucket.next]!] === bucket.time) return bucket.ids[bucket.next]!;
      }
      this.dropFirst();
    }
    return NO_KEY;
  }

  /** The keys that are due with the one that `peek` gave are `ids` from `next` on. Some may have been cancelled. */
  get upcoming(): Readonly<Bucket> {
    return this.heap[0]!;
  }

  prefetch(ids: Int32Array): void {
    const { due } = this;
    let sum = 0;
    for (let i = 0; i < ids.length; i++) if (ids[i]! < due.length) sum += due[ids[i]!]!;
    keep(sum);
  }

  private enter(id: number, time: number): void {
    let bucket = this.recent[time & (RECENT_BUCKETS - 1)];
    if (bucket?.time !== time)
      this.recent[time & (RECENT_BUCKETS - 1)] = bucket = this.buckets.get(time) ?? this.addBucket(time);
    bucket.ids.push(id);
    this.entries++;
  }

  private addBucket(time: number): Bucket {
    const bucket: Bucket = { time, ids: [], next: 0 };
    const { heap } = this;
    let at = heap.length;
    for (; at > 0 && heap[(at - 1) >> 1]!.time > time; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1]!;
    heap[at] = bucket;
    this.buckets.set(time, bucket);
    return bucket;
  }

  private dropFirst(): void {
    const { heap } = this;
    this.buckets.delete(heap[0]!.time);
    this.recent[heap[0]!.time & (RECENT_BUCKETS - 1)] = undefined;
    const last = heap.pop()!;
    if (heap.length === 0) return;
    let at = 0;
    for (let child = 1; child < heap.length; child = at * 2 + 1) {
      if (child + 1 < heap.length && heap[child + 1]!.time < heap[child]!.time) child++;
      if (heap[child]!.time >= last.time) break;
      heap[at] = heap[child]!;
      at = child;
    }
    heap[at] = last;
  }

  /** Drops the entries that cancelled keys left behind, which far-off times would otherwise let pile up. */
  private rebuild(): void {
    this.buckets.clear();
    this.heap = [];
    this.recent.fill(undefined);
    this.entries = 0;
    this.due.forEach((time, id) => time !== Infinity && this.enter(id, time));
  }
}
