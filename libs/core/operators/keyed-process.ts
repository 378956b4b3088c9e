import type { OnTimerContext } from '../api/functions.js';
import { NodeError } from '../errors.js';
import type { ProcessSpec } from '../graph/graph.js';
import type { TimeDomain } from '../state/descriptors.js';
import type { Key } from '../state/keys.js';
import type { Outlet } from './outlet.js';
import { KEY_TIMER, ScopedOperator } from './scoped-operator.js';

type Context = { -readonly [Field in keyof OnTimerContext<unknown>]: OnTimerContext<unknown>[Field] };

/** Runs a user's function with state and timers for each key. */
export class KeyedProcess extends ScopedOperator {
  private readonly context: Context;

  constructor(
    outlet: Outlet,
    private readonly spec: ProcessSpec,
  ) {
    super(outlet);
    const { output, currentWatermark, currentProcessingTime } = this.emitter;
    const timers = this.timerServiceOf(
      (domain, time) => this.setTimer(domain, time, KEY_TIMER),
      (domain, time) => this.current[domain]?.delete(time, KEY_TIMER),
    );
    this.context = {
      key: undefined,
      timestamp: undefined,
      timeDomain: 'event',
      output,
      currentWatermark,
      currentProcessingTime,
      getState: (descriptor) => this.keyState.getState(descriptor),
      timerService: () => timers,
    };
  }

  record(value: unknown, timestamp: number, input: number, key: Key, hash: number): void {
    try {
      this.enter(this.store.acquire(key, hash));
    } catch (error) {
      throw NodeError.of(this.node, error);
    }
    try {
      this.spec.elements[input]!(value, this.contextAt(timestamp), this.emitter.out);
      this.ledger.account.in++;
      this.ledger.account.passed++;
    } catch (error) {
      this.ledger.fail(error, value);
    }
    this.leave();
  }

  protected onTimer(time: number, domain: TimeDomain): void {
    this.context.timeDomain = domain;
    try {
      this.spec.onTimer?.(time, this.contextAt(domain === 'event' ? time : NaN), this.emitter.out);
    } catch (error) {
      this.ledger.fail(error, { key: this.key, timer: time, domain });
    }
  }

  private contextAt(timestamp: number): Context {
    const { context, emitter } = this;
    emitter.time = timestamp;
    context.timestamp = emitter.timestamp;
    context.key = this.key;
    return context;
  }
}
