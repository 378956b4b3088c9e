import type { Clock } from '#core/time/clock.js';
import type { AttemptProgress, Command } from '#messaging/protocol.js';
import type { Claim, LeaderStore, Transition } from '#storage/jobs/leader-store.js';
import { decide } from './lifecycle.js';
import { observe } from './managed-job.js';
import type { Effect, JobEvent, ManagedJob } from './managed-job.js';
import type { World } from './placement.js';

export interface DriverPorts {
  readonly clock: Clock;
  readonly store: LeaderStore<AttemptProgress>;
  send(taskManager: string, command: Command): void;
  /** Told of each step once it is stored. */
  saved(before: ManagedJob, transition: Transition): void;
}

export interface DriverHost {
  world(): World;
  /** The job's attempt has changed, and with it the slots that are free. */
  slotsChanged(): void;
  /** The driver has ended: its job is at rest, or has to be read again because of `error`. */
  ended(error?: unknown): void;
}

/** Carries out the decisions for one job, one at a time. Events that come meanwhile wait in the job's state. */
export class JobDriver {
  private busy = false;
  private stopped = false;
  private timer: { readonly at: number; readonly cancel: () => void } | undefined;

  constructor(
    public job: ManagedJob,
    private readonly claim: Claim,
    private readonly ports: DriverPorts,
    private readonly host: DriverHost,
  ) {}

  tell(event: JobEvent): void {
    this.job = observe(this.job, event);
  }

  drive(): void {
    if (this.busy || this.stopped) return;
    this.busy = true;
    this.decideUntilStill().catch((error: unknown) => this.end(error));
  }

  stop(): void {
    this.stopped = true;
    this.wakeAt(Infinity);
  }

  private async decideUntilStill(): Promise<void> {
    while (!this.stopped) {
      const before = this.job;
      const { job, effects, until = Infinity } = decide(before, this.host.world());
      this.job = job;
      if (effects.length === 0) {
        this.busy = false;
        return this.wakeAt(until);
      }
      for (const effect of effects) if (!this.stopped) await this.perform(effect, before);
      if (job.actual.attempt?.number !== before.actual.attempt?.number) this.host.slotsChanged();
    }
  }

  private async perform(effect: Effect, before: ManagedJob): Promise<void> {
    const { store } = this.ports;
    switch (effect.type) {
      case 'save':
        await store.save(this.claim, effect.transition);
        return this.ports.saved(before, effect.transition);
      case 'send':
        return this.ports.send(effect.taskManager, effect.command);
      case 'savepoint':
        return store.settleSavepoint(this.claim, effect.id, effect.failure);
      case 'release':
        await store.release(this.claim, effect.serial);
        return this.end();
    }
  }

  private end(error?: unknown): void {
    if (this.stopped) return;
    this.stop();
    this.host.ended(error);
  }

  private wakeAt(at: number): void {
    if (this.timer?.at === at) return;
    this.timer?.cancel();
    this.timer = undefined;
    if (at === Infinity) return;
    const cancel = this.ports.clock.at(at, () => {
      this.timer = undefined;
      this.drive();
    });
    this.timer = { at, cancel };
  }
}
