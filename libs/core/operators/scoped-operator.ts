import type { Decoder } from '../encoding/decoder.js';
import type { Encoder } from '../encoding/encoder.js';
import { quote } from '../encoding/preview.js';
import { JobError } from '../errors.js';
import type { KeyView } from '../runtime/status.js';
import type { TimeDomain } from '../state/descriptors.js';
import { StateHandles, type ScopeHost } from '../state/handles.js';
import type { Key } from '../state/keys.js';
import { keep } from '../state/prefetch.js';
import { Scope } from '../state/scope.js';
import { TimerList } from '../state/timer-list.js';
import type { TimerService } from '../windows/window.js';
import { Emitter } from './emitter.js';
import { KeyedOperator } from './keyed-operator.js';
import type { Outlet } from './outlet.js';

/** The owners of timers that belong to no window. Checkpoints hold these numbers. */
export const KEY_TIMER = 0;
const EXPIRY_TIMER = 1;
type Owner<Pane> = Pane | typeof KEY_TIMER | typeof EXPIRY_TIMER;

const DOMAINS = ['event', 'processing'] as const;
/** A timer for the end of time is stored as this, since a schedule takes Infinity for "never". */
const END_OF_TIME = Number.MAX_VALUE;
/** After the final watermark every timer is due, so one that always sets another would never stop. */
const MAX_FINAL_FIRINGS_PER_KEY = 100_000;

const NO_PANES: readonly unknown[] = Object.freeze([]);

/** All that an operator holds for one key. */
export class KeyState<Pane> extends Scope {
  event: TimerList<Owner<Pane>> | undefined = undefined;
  processing: TimerList<Owner<Pane>> | undefined = undefined;
  /** In order of their bounds. Only windows have any, so other keys share one empty list. */
  panes = NO_PANES as Pane[];
}

/** An operator whose keys have named state and timers of their own, as users' functions expect. */
export abstract class ScopedOperator<Pane = never> extends KeyedOperator {
  /** The key at hand. */
  protected id = -1;
  protected current = new KeyState<Pane>();
  protected readonly states: (KeyState<Pane> | undefined)[] = [];
  protected readonly emitter: Emitter;
  protected readonly keyState = this.handlesFor(() => this.current, true);
  /** The time of the event-time timer that is firing. State expires by it, however far the watermark has leapt. */
  private firingAt = Infinity;
  private finalFirings: Map<number, number> | undefined = undefined;

  constructor(outlet: Outlet) {
    super(outlet);
    this.emitter = new Emitter(outlet, () => this.currentWatermark);
  }

  protected abstract onTimer(time: number, domain: TimeDomain, owner: Pane | typeof KEY_TIMER): void;

  protected get key(): Key {
    return this.store.keyOf(this.id)!;
  }

  /** Makes a key the one at hand, until `leave`. */
  protected enter(id: number): void {
    this.id = id;
    this.current = this.states[id] ??= new KeyState();
  }

  protected leave(): void {
    const { hasState, panes, event, processing } = this.current;
    if (!hasState && panes.length === 0 && !event?.times.length && !processing?.times.length)
      this.store.remove(this.id);
  }

  /** False if there was such a timer already. */
  protected setTimer(domain: TimeDomain, time: number, owner: Owner<Pane>): boolean {
    const at = timerTime(time);
    if (!(this.current[domain] ??= new TimerList()).add(at, owner)) return false;
    this.schedules[domain].wakeBy(this.id, at);
    return true;
  }

  protected timerServiceOf(
    set: (domain: TimeDomain, time: number) => void,
    remove: (domain: TimeDomain, time: number) => void,
  ): TimerService {
    return {
      currentWatermark: this.emitter.currentWatermark,
      currentProcessingTime: this.emitter.currentProcessingTime,
      registerEventTimeTimer: (time) => set('event', time),
      registerProcessingTimeTimer: (time) => set('processing', time),
      deleteEventTimeTimer: (time) => remove('event', timerTime(time)),
      deleteProcessingTimeTimer: (time) => remove('processing', timerTime(time)),
    };
  }

  /** State that outlives every window is `swept` by timers. A window's goes with the window. */
  protected handlesFor(scope: () => Scope, swept: boolean): StateHandles {
    const host: ScopeHost = {
      scope,
      now: (domain) =>
        domain === 'event' ? Math.min(this.currentWatermark, this.firingAt) : this.slot.clock.now(),
      writeTime: (domain) =>
        domain === 'processing' ? this.slot.clock.now() : (this.emitter.timestamp ?? this.currentWatermark),
      expiresAt: (domain, time) => {
        const timers = this.current[domain];
        // One sweep is enough, as it sets the next. So state that is cleared and written again piles up no timers.
        const first = timers?.owners.indexOf(EXPIRY_TIMER) ?? -1;
        if (swept && (first < 0 || timers!.times[first]! > time))
          this.setTimer(domain, Math.max(time, -END_OF_TIME), EXPIRY_TIMER);
      },
    };
    return new StateHandles(host);
  }

  protected wake(id: number, time: number, domain: TimeDomain): void {
    this.enter(id);
    const timers = this.current[domain]!;
    if (timers.earliest === time) {
      const owner = timers.shift();
      if (domain === 'event') this.firingAt = time;
      if (owner === KEY_TIMER && this.currentWatermark === Infinity && domain === 'event')
        this.fireFinal(time, timers);
      else if (owner === EXPIRY_TIMER) this.sweep(domain, time);
      else this.onTimer(time === END_OF_TIME ? Infinity : time, domain, owner);
      this.firingAt = Infinity;
    }
    this.schedules[domain].wakeBy(id, timers.earliest);
    this.leave();
  }

  writeKey(id: number, out: Encoder): void {
    const state = this.states[id]!;
    state.writeEntries(out);
    const numbers = this.writePanes(state.panes, out);
    for (const domain of DOMAINS) {
      const { times, owners } = state[domain] ?? { times: [], owners: [] };
      out.count(times.length);
      for (let i = 0; i < times.length; i++) {
        const owner = owners[i]!;
        out.float(times[i]!);
        out.count(typeof owner === 'number' ? owner : 2 + numbers!.get(owner)!);
      }
    }
  }

  readKey(id: number, input: Decoder): void {
    this.enter(id);
    this.current.readEntries(input);
    this.current.panes = this.readPanes(input);
    for (const domain of DOMAINS) {
      for (let left = input.count(); left > 0; left--) {
        const [time, owner] = [input.float(), input.count()];
        this.setTimer(domain, time, owner < 2 ? (owner as 0 | 1) : this.current.panes[owner - 2]!);
      }
    }
  }

  prefetchKeys(ids: Int32Array): void {
    const { states } = this;
    let sum = 0;
    for (let step = 0; step < 4; step++)
      for (let i = 0; i < ids.length; i++) if (states[ids[i]!]?.prefetch(step)) sum++;
    keep(sum);
  }

  releaseKey(id: number): void {
    this.states[id] = undefined;
    this.schedules.event.cancel(id);
    this.schedules.processing.cancel(id);
  }

  /** Gives the number by which timers refer to each pane. */
  protected writePanes(_panes: readonly Pane[], _out: Encoder): ReadonlyMap<Pane, number> | undefined {
    return undefined;
  }

  protected readPanes(_input: Decoder): Pane[] {
    return NO_PANES as Pane[];
  }

  protected view(id: number): Omit<KeyView, 'key'> {
    const state = this.states[id]!;
    const timers = DOMAINS.flatMap((domain) =>
      (state[domain]?.times ?? []).slice(0, 100).map((time) => ({ time: Math.min(time, 8.64e15), domain })),
    );
    return { windows: [], timers, state: state.previewEntries() };
  }

  private sweep(domain: TimeDomain, time: number): void {
    const { current } = this;
    const next = Math.min(
      ...current
        .entries()
        .filter(({ expiry }) => expiry?.time === domain)
        .map((entry) => current.expire(entry, time)),
    );
    if (next < Infinity) this.setTimer(domain, next, EXPIRY_TIMER);
  }

  private fireFinal(time: number, timers: TimerList<Owner<Pane>>): void {
    const before = timers.times.length;
    this.onTimer(time === END_OF_TIME ? Infinity : time, 'event', KEY_TIMER);
    if (timers.times.length <= before) return;
    const firings = ((this.finalFirings ??= new Map<number, number>()).get(this.id) ?? 0) + 1;
    this.finalFirings.set(this.id, firings);
    if (firings < MAX_FINAL_FIRINGS_PER_KEY) return;
    throw new JobError(
      `The timers of the key ${quote(this.key)} have set ${firings} others since the input ended, so the job would never finish. ` +
        'Set no timer in onTimer once context.currentWatermark() is Infinity.',
    );
  }
}

function timerTime(time: number): number {
  if (typeof time === 'number' && time > -Infinity) return Math.min(time, END_OF_TIME);
  throw new Error(`A timer was set for ${quote(time)}. Give a time in epoch milliseconds.`);
}
