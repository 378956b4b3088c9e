import type { Decoder } from '../encoding/decoder.js';
import type { Encoder } from '../encoding/encoder.js';
import { preview } from '../encoding/preview.js';
import type { Json } from '../json.js';
import type { StateKind, TimeDomain } from './descriptors.js';

/** When the parts of a state expire, earliest first: by a map's key, by a list's running number, or under `0`. */
export interface Expiry {
  readonly time: TimeDomain;
  readonly parts: Map<unknown, number>;
  /** The latest time given out. None may be earlier, which keeps `parts` in order when events are not. */
  latest: number;
  /** Counts a list's items. */
  added: number;
}

/** One named piece of state. It exists only while it holds something. */
export interface Entry {
  readonly name: string;
  readonly kind: StateKind;
  data: unknown;
  expiry: Expiry | undefined;
  /** Of a map, the key that was put last and its value. Most uses are of that key, and skip the table's cache misses. */
  recentKey: unknown;
  recentValue: unknown;
  next: Entry | undefined;
}

const KINDS: readonly StateKind[] = ['value', 'list', 'map', 'aggregating'];

/**
 * The named state of a key, or of one of its windows. There are millions of these with one or two names each, so
 * they are linked lists: a `Map` or an array would be larger than what it holds, and one more cache miss away.
 */
export class Scope {
  private first: Entry | undefined = undefined;

  get hasState(): boolean {
    return this.first !== undefined;
  }

  /** Reads one step further towards the value that is likely to be asked for next: from 0 to 3. */
  prefetch(step: number): boolean {
    const { first } = this;
    if (step === 0 || first === undefined) return first === undefined;
    const value = first.recentKey === undefined ? first.data : first.recentValue;
    if (step === 1) return value === undefined;
    if (step === 2) return (typeof value === 'object') === (typeof first.recentKey === 'number');
    return Array.isArray(value) && value.length > 0 && value[0] === undefined;
  }

  entry(name: string): Entry | undefined {
    let entry = this.first;
    while (entry !== undefined && entry.name !== name) entry = entry.next;
    return entry;
  }

  entries(): Entry[] {
    const all: Entry[] = [];
    for (let entry = this.first; entry; entry = entry.next) all.push(entry);
    return all;
  }

  addEntry(name: string, kind: StateKind, data: unknown): Entry {
    return (this.first = {
      name,
      kind,
      data,
      expiry: undefined,
      recentKey: undefined,
      recentValue: undefined,
      next: this.first,
    });
  }

  dropEntry(name: string): void {
    if (this.first?.name === name) this.first = this.first.next;
    for (let entry = this.first; entry; entry = entry.next)
      if (entry.next?.name === name) entry.next = entry.next.next;
  }

  /** Removes the parts of an entry that have expired by `now`, and gives the time at which the next will. */
  expire(entry: Entry, now: number): number {
    const { parts } = entry.expiry!;
    let expired = 0;
    let next = Infinity;
    for (const [part, time] of parts) {
      if (time > now) {
        next = time;
        break;
      }
      parts.delete(part);
      expired++;
      entry.recentKey = entry.recentValue = undefined;
      if (entry.kind === 'map') (entry.data as Map<unknown, unknown>).delete(part);
    }
    if (entry.kind === 'list' && expired > 0) (entry.data as unknown[]).splice(0, expired);
    if (parts.size === 0) this.dropEntry(entry.name);
    return next;
  }

  /** Each entry starts with the number of its kind, from 1, and a 0 follows the last. */
  writeEntries(out: Encoder): void {
    for (let entry = this.first; entry; entry = entry.next) {
      out.byte(KINDS.indexOf(entry.kind) + 1);
      out.string(entry.name);
      // The container of a list or a map does not count towards its items' depth.
      out.value(entry.data, -1);
      out.value(entry.expiry);
    }
    out.byte(0);
  }

  readEntries(input: Decoder): void {
    for (let kind = input.byte(); kind !== 0; kind = input.byte()) {
      const entry = this.addEntry(input.string(), KINDS[kind - 1]!, input.value());
      entry.expiry = input.value() as Expiry | undefined;
    }
  }

  previewEntries(): Record<string, Json> {
    return Object.fromEntries(this.entries().map(({ name, data }) => [name, preview(data)]));
  }
}
