import { copy } from '../encoding/copy.js';
import type { AsyncSpec } from '../graph/graph.js';
import type { Part, SlotHost } from '../runtime/host.js';
import { formatDuration } from '../time/duration.js';
import type { Head } from './head.js';
import type { Outlet } from './outlet.js';

interface Call {
  readonly value: unknown;
  readonly timestamp: number;
  readonly abort: AbortController;
  readonly cancelTimeout: () => void;
  outcome?: { readonly result: unknown } | { readonly error: unknown };
}

/** Calls that may finish in any order, and what follows them once they all have. */
interface Segment {
  open: number;
  readonly done: Call[];
  readonly after: (() => void)[];
}

/**
 * Calls out for each record, many at a time. No call is open at a barrier, so there is nothing to checkpoint, and
 * the time-out bounds how long a barrier waits.
 */
export class AsyncCalls implements Head, Part {
  readonly node: string;
  readonly currentWatermark = -Infinity;
  readonly nextClockTime = Infinity;
  private readonly slot: SlotHost;
  private readonly calls = new Set<Call>();
  private readonly segments: Segment[] = [];
  /** The watermark that follows the last segment. A later one replaces it, so a slow call holds back no list of them. */
  private trailing: { watermark: number } | undefined = undefined;

  constructor(
    private readonly outlet: Outlet,
    private readonly spec: AsyncSpec,
  ) {
    this.node = outlet.node;
    this.slot = outlet.ledger.task.slot;
  }

  get full(): boolean {
    return this.calls.size >= this.spec.capacity;
  }

  get waiting(): boolean {
    return this.segments.length > 0;
  }

  record(value: unknown, timestamp: number): void {
    const { spec, slot } = this;
    let segment = this.segments.at(-1);
    if (!segment || spec.ordered || segment.after.length > 0)
      this.segments.push((segment = { open: 0, done: [], after: [] }));
    this.trailing = undefined;
    const finish = (outcome: NonNullable<Call['outcome']>): void => {
      if (call.outcome) return;
      call.outcome = outcome;
      call.cancelTimeout();
      segment.done.push(call);
      slot.wake();
    };
    const abort = new AbortController();
    const cancelTimeout = slot.clock.at(slot.clock.now() + spec.timeoutMs, () => {
      finish(this.timedOut(value));
      abort.abort();
    });
    const call: Call = { value, timestamp, abort, cancelTimeout };
    this.calls.add(call);
    segment.open++;
    new Promise((resolve) => resolve(spec.call(copy(value), abort.signal))).then(
      (result) => finish({ result }),
      (error: unknown) => finish({ error }),
    );
  }

  watermark(watermark: number): void {
    if (this.trailing && this.waiting) return void (this.trailing.watermark = watermark);
    const trailing = { watermark };
    this.afterCalls(() => this.outlet.watermark(trailing.watermark));
    this.trailing = trailing;
  }

  idle(idle: boolean): void {
    this.afterCalls(() => this.outlet.idle(idle));
  }

  end(): void {
    this.afterCalls(() => this.outlet.end());
  }

  clockReached(): void {}

  settle(): boolean {
    const { ledger } = this.outlet;
    for (let segment = this.segments[0]; segment; segment = this.segments[0]) {
      for (const call of segment.done.splice(0)) {
        this.calls.delete(call);
        segment.open--;
        this.slot.changed();
        if ('error' in call.outcome!) ledger.fail(call.outcome.error, call.value);
        else {
          ledger.took('passed');
          this.outlet.emitShared(call.outcome!.result, call.timestamp);
        }
      }
      if (segment.open > 0) break;
      this.segments.shift();
      for (const action of segment.after) action();
    }
    return true;
  }

  close(): void {
    for (const call of this.calls) {
      call.cancelTimeout();
      call.abort.abort();
    }
  }

  private afterCalls(action: () => void): void {
    this.trailing = undefined;
    const last = this.segments.at(-1);
    if (last) last.after.push(action);
    else action();
  }

  private timedOut(value: unknown): NonNullable<Call['outcome']> {
    const { onTimeout, timeoutMs } = this.spec;
    try {
      if (onTimeout) return { result: onTimeout(value) };
      return {
        error: new Error(
          `A call took longer than ${formatDuration(timeoutMs)}. Raise the timeout, or give onTimeout a result for such calls.`,
        ),
      };
    } catch (error) {
      return { error };
    }
  }
}
