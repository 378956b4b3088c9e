import type { Decoder } from '../encoding/decoder.js';
import type { Encoder } from '../encoding/encoder.js';
import { quote } from '../encoding/preview.js';
import { JobError, NodeError } from '../errors.js';
import { LATE, type WindowSpec } from '../graph/graph.js';
import type { KeyView, NodeStatus } from '../runtime/status.js';
import type { StateAccess, TimeDomain } from '../state/descriptors.js';
import type { Key } from '../state/keys.js';
import { insertAt, removeAt } from '../state/sorted.js';
import { fires, purges, triggers } from '../windows/triggers.js';
import {
  MAX_WINDOWS_PER_EVENT,
  type TimeWindow,
  type Timing,
  type Trigger,
  type TriggerContext,
  type TriggerResult,
} from '../windows/window.js';
import { MAX_VIEWED_WINDOWS } from './cell-operator.js';
import type { Outlet } from './outlet.js';
import { Pane, panesUpTo } from './pane.js';
import { ScopedOperator } from './scoped-operator.js';
import { WindowFunction } from './window-function.js';
import { requireTimestamp } from './window-rows.js';

const RESULTS: readonly unknown[] = [undefined, 'continue', 'fire', 'purge', 'fire-and-purge'];

/** Windows with any assigner, trigger and evictor, step by step as in Flink. The fast operators are held to this one. */
export class GeneralWindow extends ScopedOperator<Pane> {
  private readonly trigger: Trigger<unknown>;
  private readonly contents: WindowFunction;
  /** The window at hand. */
  private pane = new Pane(0, 0);
  private readonly paneState = this.handlesFor(() => this.pane, false);
  private readonly context: TriggerContext;
  private finishedIds = 0;

  constructor(
    outlet: Outlet,
    private readonly spec: WindowSpec,
  ) {
    super(outlet);
    this.trigger = spec.trigger ?? (spec.time === 'event' ? triggers.eventTime() : triggers.processingTime());
    const windowState = (): StateAccess => {
      if (spec.assigner.merging)
        throw new JobError(
          'Sessions have no per-window state, since they merge. Use globalState(), or an aggregate.',
        );
      return this.paneState;
    };
    this.contents = new WindowFunction(spec, outlet, this.emitter, {
      windowState,
      globalState: () => this.keyState,
    });
    const timers = this.timerServiceOf(
      (domain, time) => this.setPaneTimer(domain, time),
      (domain, time) => {
        // The trigger sees the clean-up timer as one of its own, but must not leave the window without it.
        if (!this.isCleanup(domain, time) && this.current[domain]?.delete(time, this.pane))
          this.pane.timers--;
      },
    );
    this.context = { ...timers, getState: (descriptor) => this.paneState.getState(descriptor) };
  }

  record(value: unknown, timestamp: number, input: number, key: Key, hash: number): void {
    const { spec, ledger } = this;
    let windows: readonly TimeWindow[];
    try {
      if (spec.time === 'event') requireTimestamp(timestamp);
      windows = checked(
        spec.assigner.assignWindows(value, spec.time === 'event' ? timestamp : this.slot.clock.now()),
      );
      this.contents.cells.select(value);
    } catch (error) {
      return ledger.reject(error, value);
    }
    try {
      this.enter(this.store.acquire(key, hash));
    } catch (error) {
      throw NodeError.of(this.node, error);
    }
    try {
      let taken = false;
      for (const window of windows) taken = this.addTo(window, value, timestamp, input) || taken;
      const late = spec.time === 'event' && timestamp + spec.allowedLatenessMs <= this.currentWatermark;
      if (!taken && late) this.outlet.emitLate(LATE, value, timestamp, spec.discardLate);
      else ledger.took(taken ? 'counted' : 'filtered');
    } catch (error) {
      ledger.fail(error, value);
    }
    this.leave();
  }

  protected onTimer(time: number, domain: TimeDomain, pane: Pane): void {
    const { trigger, context } = this;
    const { window } = (this.pane = pane);
    pane.timers--;
    this.emitter.time = domain === 'event' ? time : NaN;
    try {
      const result =
        domain === 'event'
          ? trigger.onEventTime?.(time, window, context)
          : trigger.onProcessingTime?.(time, window, context);
      const last = window.end - 1;
      this.obey(
        result,
        domain !== this.spec.time
          ? this.timingNow()
          : time < last
            ? 'early'
            : time === last
              ? 'on-time'
              : 'late',
      );
    } catch (error) {
      this.ledger.fail(error, { key: this.key, window, timer: time, domain });
    }
    if (this.isCleanup(domain, time)) this.drop(pane);
  }

  /** The clock will not be waited for, so each window of processing time fires with what it has. */
  protected override finish(): boolean {
    if (this.spec.time !== 'processing') return true;
    const limit = Math.min(this.finishedIds + 1024, this.store.idLimit);
    for (; this.finishedIds < limit; this.finishedIds++) {
      if (!this.states[this.finishedIds]) continue;
      this.store.touch(this.finishedIds);
      this.enter(this.finishedIds);
      for (const pane of [...this.current.panes]) {
        this.pane = pane;
        this.obey('fire', 'on-time');
        this.drop(pane);
      }
      this.leave();
    }
    return limit === this.store.idLimit;
  }

  override readKey(id: number, input: Decoder): void {
    super.readKey(id, input);
    // An upgrade may have changed the allowed lateness.
    for (const pane of this.current.panes) this.setCleanupTimer((this.pane = pane));
  }

  override releaseKey(id: number): void {
    for (const pane of this.states[id]?.panes ?? []) pane.purge(this.contents.cells);
    super.releaseKey(id);
  }

  protected override writePanes(panes: readonly Pane[], out: Encoder): ReadonlyMap<Pane, number> {
    out.count(panes.length);
    for (const pane of panes) pane.write(out, this.contents.cells);
    return new Map(panes.map((pane, index) => [pane, index]));
  }

  protected override readPanes(input: Decoder): Pane[] {
    return Array.from({ length: input.count() }, () => Pane.read(input, this.contents.cells));
  }

  protected override nextWindow(id: number): NodeStatus['nextWindow'] {
    return this.spec.time === 'event'
      ? this.states[id]!.panes.find(({ window }) => window.end - 1 > this.currentWatermark)?.window
      : undefined;
  }

  protected override view(id: number): Omit<KeyView, 'key'> {
    const panes = this.states[id]!.panes.slice(0, MAX_VIEWED_WINDOWS);
    return {
      ...super.view(id),
      windows: panes.map((pane) => ({
        ...(this.spec.time && pane.window),
        result: this.contents.preview(pane),
      })),
    };
  }

  /** False if the window has been cleaned up. */
  private addTo(window: TimeWindow, value: unknown, timestamp: number, input: number): boolean {
    const pane = this.spec.assigner.merging ? this.mergedPane(window) : this.paneOf(window);
    if (!pane) return false;
    this.pane = pane;
    this.emitter.time = timestamp;
    this.contents.add(pane, value, timestamp, input);
    this.obey(this.trigger.onElement(value, timestamp, pane.window, this.context), this.timingNow());
    return true;
  }

  private paneOf({ start, end }: TimeWindow): Pane | undefined {
    if (this.spec.time === 'event' && end - 1 + this.spec.allowedLatenessMs <= this.currentWatermark)
      return undefined;
    const { panes } = this.current;
    const at = panesUpTo(panes, start, end);
    const known = at > 0 ? panes[at - 1] : undefined;
    if (known?.window.start === start && known.window.end === end) return known;
    const pane = (this.pane = new Pane(start, end));
    if (panes.length === 0) this.current.panes = [pane];
    else insertAt(panes, at, pane);
    this.setCleanupTimer(pane);
    return pane;
  }

  private mergedPane(window: TimeWindow): Pane | undefined {
    const { panes } = this.current;
    const after = panesUpTo(panes, window.end, Infinity);
    let first = after;
    while (first > 0 && panes[first - 1]!.window.end >= window.start) first--;
    if (first === after) return this.paneOf(window);

    const parts = panes.slice(first, after);
    const start = Math.min(window.start, parts[0]!.window.start);
    const end = Math.max(window.end, parts.at(-1)!.window.end);
    if (start === parts[0]!.window.start && end === parts[0]!.window.end) return parts[0];
    const merged = this.paneOf({ start, end })!;
    this.trigger.onMerge?.(merged.window, {
      ...this.context,
      mergeState: (descriptor) => this.paneState.merge(descriptor, parts),
    });
    for (const part of parts) {
      merged.absorb(part, this.contents.cells);
      this.drop(part);
    }
    return merged;
  }

  private obey(result: TriggerResult | void, timing: Timing | undefined): void {
    if (!RESULTS.includes(result))
      throw new JobError(
        `The trigger returned ${quote(result)}. Return "continue", "fire", "purge" or "fire-and-purge".`,
      );
    const { pane } = this;
    if (fires(result) && !pane.isEmpty) this.contents.fire(pane, this.key, timing);
    if (purges(result)) pane.purge(this.contents.cells);
  }

  /** Of a firing that no timer of the window's own time caused. */
  private timingNow(): Timing | undefined {
    if (this.spec.time === undefined) return undefined;
    return this.spec.time === 'event' && this.pane.window.end - 1 <= this.currentWatermark ? 'late' : 'early';
  }

  private drop(pane: Pane): void {
    const { panes, event, processing } = this.current;
    this.pane = pane;
    this.trigger.clear?.(pane.window, this.context);
    pane.purge(this.contents.cells);
    pane.timers -= event?.deleteAll(pane, pane.timers) ?? 0;
    processing?.deleteAll(pane, pane.timers);
    removeAt(panes, panesUpTo(panes, pane.window.start, pane.window.end) - 1);
  }

  private setPaneTimer(domain: TimeDomain, time: number): void {
    if (this.setTimer(domain, time, this.pane)) this.pane.timers++;
  }

  private setCleanupTimer({ window }: Pane): void {
    if (this.spec.time) this.setPaneTimer(this.spec.time, window.end - 1 + this.spec.allowedLatenessMs);
  }

  private isCleanup(domain: TimeDomain, time: number): boolean {
    return domain === this.spec.time && time === this.pane.window.end - 1 + this.spec.allowedLatenessMs;
  }
}

function checked(windows: readonly TimeWindow[]): readonly TimeWindow[] {
  if (windows.length > MAX_WINDOWS_PER_EVENT) {
    throw new Error(
      `The event is in ${windows.length} windows, and the limit is ${MAX_WINDOWS_PER_EVENT}. Assign fewer.`,
    );
  }
  for (const window of windows)
    if (!(window.start < window.end))
      throw new Error(`The assigner gave the window ${quote(window)}. Give a start before the end.`);
  return windows;
}
