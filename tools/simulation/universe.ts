import { ManualClock } from '#core/testing/manual-clock.js';
import type { SeededRandom } from '#core/testing/seeded-random.js';
import type { Clock } from '#core/time/clock.js';

export const START = Date.UTC(2026, 0, 1);
export const CALL_FAILED = 'The connection was lost.';
const MAX_STEPS_IN_AN_INSTANT = 100_000;

/** How badly messages and calls fare. The probabilities are for each one. */
export interface Weather {
  readonly lose: number;
  readonly repeat: number;
  readonly delay: number;
  /** For messages between slots, which Redis loses only with a failover or a flush. */
  readonly loseBatch: number;
  readonly failCall: number;
}

export const CALM: Weather = { lose: 0, repeat: 0, delay: 0, loseBatch: 0, failCall: 0 };

/** The one clock and the one source of chance, so that a seed decides everything. */
export class Universe {
  readonly clock = new ManualClock(START);
  weather = CALM;
  /** The first broken promise. It ends the run. */
  violation: string | undefined;

  constructor(
    readonly random: SeededRandom,
    private readonly onTrace?: (line: string) => void,
  ) {}

  get elapsed(): number {
    return this.clock.now() - START;
  }

  after(ms: number, callback: () => void): void {
    this.clock.at(this.clock.now() + ms, callback);
  }

  latency(): number {
    return this.random.chance(this.weather.delay) ? this.random.int(50, 3000) : this.random.int(0, 6);
  }

  trace(text: string): void {
    this.onTrace?.(`${(this.elapsed / 1000).toFixed(3).padStart(8)} ${text}`);
  }

  violate(what: string): void {
    this.violation ??= what;
  }

  /** False if `ms` have passed first, or a promise was broken. */
  async runUntil(done: () => boolean, ms: number): Promise<boolean> {
    const { clock } = this;
    const deadline = clock.now() + ms;
    for (let steps = 0; this.violation === undefined; steps++) {
      // Node runs a tick when no promise has anything left to do.
      await new Promise((resolve) => process.nextTick(resolve));
      if (done()) return true;
      if (steps > MAX_STEPS_IN_AN_INSTANT) this.violate('Something keeps working without time passing.');
      if (clock.runDeferred()) continue;
      const next = clock.nextTime() ?? Infinity;
      if (next > clock.now()) steps = 0;
      clock.advanceTo(Math.min(next, deadline));
      if (next > deadline) break;
    }
    return false;
  }
}

/** A process that can be killed or frozen, on a machine whose clock may be wrong. */
export class Process implements Clock {
  alive = true;
  private held: (() => void)[] | undefined;

  constructor(
    readonly name: string,
    private readonly universe: Universe,
    readonly skewMs = 0,
  ) {}

  now(): number {
    return this.universe.clock.now() + this.skewMs;
  }

  at(time: number, callback: (reached: number) => void): () => void {
    let cancelled = false;
    const cancel = this.universe.clock.at(time - this.skewMs, () =>
      this.run(() => cancelled || callback(this.now())),
    );
    return () => {
      cancelled = true;
      cancel();
    };
  }

  defer(callback: () => void): void {
    this.universe.clock.defer(() => this.run(callback));
  }

  /** Now, or when the process thaws, or never if it is dead. */
  run(work: () => unknown): void {
    if (this.held) this.held.push(() => this.run(work));
    else if (this.alive) work();
  }

  freeze(ms: number): void {
    if (this.held) return;
    const held: (() => void)[] = (this.held = []);
    this.universe.after(ms, () => {
      this.held = undefined;
      for (const work of held) work();
    });
  }

  /** Calls a server. A call that fails may have its effect all the same, and may have it later. */
  call<T>(serve: () => T, isDown: () => boolean = () => false): Promise<T> {
    const { universe } = this;
    return new Promise((resolve, reject) => {
      const answer = (settle: () => void): void =>
        universe.after(universe.random.int(0, 3), () => this.run(settle));
      const fail = (): void => answer(() => reject(new Error(CALL_FAILED)));
      const failing = universe.random.chance(universe.weather.failCall);
      if (failing) fail();
      if (failing && universe.random.chance(0.5)) return;
      universe.after(failing ? universe.random.int(0, 1500) : universe.latency(), () => {
        if (isDown()) return fail();
        try {
          const result = serve();
          if (!failing) answer(() => resolve(result));
        } catch (error) {
          answer(() => reject(error));
        }
      });
    });
  }
}
