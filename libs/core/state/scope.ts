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
}

/** The named state of a key, or of one of its windows. There are few names, so a list beats a `Map`. */
export type Scope = Entry[];

export function entryOf(scope: Scope, name: string): Entry | undefined {
  for (let i = 0; i < scope.length; i++) if (scope[i]!.name === name) return scope[i];
  return undefined;
}

export function dropEntry(scope: Scope, entry: Entry | undefined): void {
  if (entry) scope.splice(scope.indexOf(entry), 1);
}

/** Removes what has expired by `now`, and gives the time at which the next part will. */
export function expire(scope: Scope, entry: Entry, now: number): number {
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
    if (entry.kind === 'map') (entry.data as Map<unknown, unknown>).delete(part);
  }
  if (entry.kind === 'list' && expired > 0) (entry.data as unknown[]).splice(0, expired);
  if (parts.size === 0) dropEntry(scope, entry);
  return next;
}

const KINDS: readonly StateKind[] = ['value', 'list', 'map', 'aggregating'];

export function writeScope(scope: Scope, out: Encoder): void {
  out.count(scope.length);
  for (const { name, kind, data, expiry } of scope) {
    out.string(name);
    out.byte(KINDS.indexOf(kind));
    // The container of a list or a map does not count towards its items' depth.
    out.value(data, -1);
    out.value(expiry);
  }
}

export function readScope(input: Decoder): Scope {
  const scope: Scope = [];
  for (let left = input.count(); left > 0; left--) {
    scope.push({
      name: input.string(),
      kind: KINDS[input.byte()]!,
      data: input.value(),
      expiry: input.value() as Expiry | undefined,
    });
  }
  return scope;
}

export function previewScope(scope: Scope): Record<string, Json> {
  return Object.fromEntries(scope.map(({ name, data }) => [name, preview(data)]));
}
