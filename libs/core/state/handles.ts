import { copy, copyOver } from '../encoding/copy.js';
import { quote } from '../encoding/preview.js';
import { JobError } from '../errors.js';
import type {
  AggregatingState,
  ListState,
  MapKey,
  MapState,
  StateAccess,
  StateDescriptor,
  TimeDomain,
  ValueState,
} from './descriptors.js';
import type { Entry, Scope } from './scope.js';

/** Tells handles whose state is meant at the moment, and what time it is. */
export interface ScopeHost {
  scope(): Scope;
  /** The time by which state expires: the watermark or the clock. */
  now(domain: TimeDomain): number;
  /** The time from which a write lives: the event's timestamp or the clock. */
  writeTime(domain: TimeDomain): number;
  /** Asks for the scope to be swept at a time, so that state which is never read again goes too. */
  expiresAt(domain: TimeDomain, time: number): void;
}

/** A handle belongs to a name, not to a key: it acts on whichever key its operator is at. */
abstract class Handle {
  constructor(
    protected readonly host: ScopeHost,
    readonly descriptor: StateDescriptor<unknown>,
  ) {}

  clear(): void {
    this.host.scope().dropEntry(this.descriptor.name);
  }

  protected entry(): Entry | undefined {
    const { name, kind } = this.descriptor;
    const scope = this.host.scope();
    const entry = scope.entry(name);
    if (entry === undefined) return undefined;
    if (entry.kind !== kind) throw kindChanged(name, entry.kind, kind);
    if (entry.expiry === undefined) return this.descriptor.ttl ? this.startExpiry(entry) : entry;
    return scope.expire(entry, this.host.now(entry.expiry.time)) === Infinity ? undefined : entry;
  }

  protected create(data: unknown): Entry {
    const { name, kind, ttl } = this.descriptor;
    const entry = this.host.scope().addEntry(name, kind, data);
    return ttl ? this.startExpiry(entry) : entry;
  }

  /** Also for state that an upgrade has given a ttl: what it holds counts as written when it is first used. */
  private startExpiry(entry: Entry): Entry {
    const { kind, data } = entry;
    const parts =
      kind === 'map' || kind === 'list' ? [...(data as Map<unknown, unknown> | unknown[]).keys()] : [0];
    entry.expiry = {
      time: this.descriptor.ttl!.time,
      parts: new Map(),
      latest: -Infinity,
      added: parts.length,
    };
    for (const part of parts) this.written(entry, part);
    return entry;
  }

  /** Starts the life of a part anew. */
  protected written({ expiry }: Entry, part: unknown): void {
    if (expiry === undefined) return;
    // With its ttl taken away by an upgrade, what is written from then on lives as long as time can be told.
    const time = this.host.writeTime(expiry.time) + (this.descriptor.ttl?.ms ?? Number.MAX_SAFE_INTEGER);
    expiry.latest = Math.min(Math.max(expiry.latest, time), Number.MAX_VALUE);
    if (expiry.parts.size === 0) this.host.expiresAt(expiry.time, expiry.latest);
    expiry.parts.delete(part);
    expiry.parts.set(part, expiry.latest);
  }

  protected set(data: unknown): void {
    const entry = this.entry() ?? this.create(data);
    entry.data = data;
    this.written(entry, 0);
  }
}

class ValueHandle extends Handle implements ValueState<unknown> {
  value(): unknown {
    return copy(this.entry()?.data);
  }

  update(value: unknown): void {
    if (value === undefined) this.clear();
    else this.set(copy(value));
  }
}

class ListHandle extends Handle implements ListState<unknown> {
  get(): unknown[] {
    return ((this.entry()?.data ?? []) as unknown[]).map(copy);
  }

  add(item: unknown): void {
    const own = copy(item);
    const entry = this.entry() ?? this.create([]);
    (entry.data as unknown[]).push(own);
    if (entry.expiry) this.written(entry, entry.expiry.added++);
  }

  update(items: Iterable<unknown>): void {
    this.clear();
    for (const item of items) this.add(item);
  }
}

const NOTHING: ReadonlyMap<MapKey, unknown> = new Map();

class MapHandle extends Handle implements MapState<MapKey, unknown> {
  get(key: MapKey): unknown {
    const entry = this.entry();
    if (entry === undefined) return undefined;
    return copy(entry.recentKey === key ? entry.recentValue : (entry.data as Map<MapKey, unknown>).get(key));
  }

  put(key: MapKey, value: unknown): void {
    const type = typeof key;
    if (type !== 'string' && type !== 'number' && type !== 'boolean' && type !== 'bigint') {
      throw new Error(
        `The map state "${this.descriptor.name}" was given the key ${quote(key)}. Use a string, a number, a boolean or a bigint.`,
      );
    }
    let entry = this.entry();
    if (entry?.recentKey !== key || !copyOver(entry.recentValue, value)) {
      const own = copy(value);
      entry ??= this.create(new Map());
      (entry.data as Map<MapKey, unknown>).set(key, own);
      entry.recentKey = key;
      entry.recentValue = own;
    }
    this.written(entry, key);
  }

  contains(key: MapKey): boolean {
    return this.map().has(key);
  }

  remove(key: MapKey): void {
    const entry = this.entry();
    if (!entry) return;
    const map = entry.data as Map<MapKey, unknown>;
    map.delete(key);
    if (entry.recentKey === key) entry.recentKey = entry.recentValue = undefined;
    entry.expiry?.parts.delete(key);
    if (map.size === 0) this.clear();
  }

  keys(): MapKey[] {
    return [...this.map().keys()];
  }

  values(): unknown[] {
    return Array.from(this.map().values(), copy);
  }

  entries(): [MapKey, unknown][] {
    return Array.from(this.map(), ([key, value]) => [key, copy(value)]);
  }

  isEmpty(): boolean {
    return this.map().size === 0;
  }

  private map(): ReadonlyMap<MapKey, unknown> {
    return (this.entry()?.data as Map<MapKey, unknown> | undefined) ?? NOTHING;
  }
}

class AggregatingHandle extends Handle implements AggregatingState<unknown, unknown> {
  get(): unknown {
    const entry = this.entry();
    return entry && copy(this.descriptor.aggregate!.getResult(entry.data));
  }

  add(value: unknown): void {
    const aggregate = this.descriptor.aggregate!;
    const entry = this.entry();
    this.set(aggregate.add(copy(value), entry ? entry.data : aggregate.createAccumulator()));
  }

  absorb(accumulator: unknown): void {
    const { aggregate, name } = this.descriptor;
    if (!aggregate?.merge)
      throw new JobError(`The state "${name}" cannot be merged. Give its aggregate a merge function.`);
    const entry = this.entry();
    this.set(entry ? aggregate.merge(entry.data, accumulator) : accumulator);
  }
}

const HANDLES = { value: ValueHandle, list: ListHandle, map: MapHandle, aggregating: AggregatingHandle };

/** Hands out the state of whichever scope the host is at. */
export class StateHandles implements StateAccess {
  private readonly handles = new Map<string, Handle>();
  private last: Handle | undefined = undefined;

  constructor(private readonly host: ScopeHost) {}

  getState<H>(descriptor: StateDescriptor<H>): H {
    if (this.last?.descriptor === descriptor) return this.last as H;
    let handle = this.handles.get(descriptor.name);
    if (handle?.descriptor !== descriptor) {
      if (handle && handle.descriptor.kind !== descriptor.kind)
        throw kindChanged(descriptor.name, handle.descriptor.kind, descriptor.kind);
      // Names can come from data, so the handles of old ones are not kept without end.
      if (this.handles.size >= 1000) this.handles.clear();
      this.handles.set(descriptor.name, (handle = new HANDLES[descriptor.kind](this.host, descriptor)));
    }
    return (this.last = handle) as H;
  }

  /** Moves one state out of other scopes into the current one. */
  merge(descriptor: StateDescriptor<unknown>, from: readonly Scope[]): void {
    const handle = this.getState(descriptor);
    for (const scope of from) {
      const entry = scope.entry(descriptor.name);
      if (!entry) continue;
      scope.dropEntry(entry.name);
      if (handle instanceof AggregatingHandle) handle.absorb(entry.data);
      else if (handle instanceof ListHandle) for (const item of entry.data as unknown[]) handle.add(item);
      else
        throw new JobError(
          `The state "${descriptor.name}" cannot be merged. Use list, reducing or aggregating state.`,
        );
    }
  }
}

function kindChanged(name: string, held: string, asked: string): JobError {
  return new JobError(
    `The state "${name}" is ${held} state, but was asked for as ${asked} state. Give the new one another name.`,
  );
}
