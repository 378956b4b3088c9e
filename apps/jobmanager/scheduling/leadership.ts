import type { Report } from '#messaging/protocol.js';
import { HEARTBEAT_MS } from '#storage/cluster/leases.js';
import { Scheduler } from './scheduler.js';
import type { SchedulerPorts } from './scheduler.js';

/** How soon to look again when something is in doubt, such as a task manager whose connection has closed. */
const ALERT_MS = 200;
const STANDBY_MS = 500;

export interface LeadershipPorts extends SchedulerPorts {
  /** Reads the reports, until the function that it returns is called. */
  listen(receive: (report: Report) => void): () => void;
  /** Frees what a task manager that has gone has left outside the database. */
  discard(taskManager: string): Promise<void>;
  leading(epoch: number | undefined): void;
}

/**
 * A job manager's part in running jobs: it stands by until the leader's lease is free, then renews it and keeps
 * a scheduler going. It never judges its own lease. A leader that has been replaced finds every write refused.
 */
export class Leadership {
  private term: { readonly scheduler: Scheduler; readonly stopListening: () => void } | undefined;
  private readonly discarding = new Set<string>();
  private looking: Promise<void> | undefined;
  private lookAgain = false;
  private cancelTimer: (() => void) | undefined;
  private stopped = false;

  constructor(private readonly ports: LeadershipPorts) {}

  get leads(): boolean {
    return this.term !== undefined;
  }

  /** Looks at the database now, and from then on at intervals. */
  wake(): void {
    if (this.stopped) return;
    this.lookAgain = this.looking !== undefined;
    if (this.looking) return;
    this.cancelTimer?.();
    const { clock } = this.ports;
    this.looking = this.look()
      .catch((error: unknown) => {
        this.ports.failed(error);
        return STANDBY_MS;
      })
      .then((waitMs) => {
        this.looking = undefined;
        if (this.lookAgain) this.wake();
        else if (!this.stopped) this.cancelTimer = clock.at(clock.now() + waitMs, () => this.wake());
      });
  }

  /** Leaves the jobs running for the next leader. Once it resolves, the lease is renewed no more. */
  async stop(): Promise<void> {
    this.stopped = true;
    this.cancelTimer?.();
    this.endTerm();
    await this.looking;
  }

  /** Gives the time until the next look. */
  private async look(): Promise<number> {
    const epoch = await this.ports.store.lead();
    if (epoch !== this.term?.scheduler.epoch) this.endTerm();
    if (epoch === undefined || this.stopped) return STANDBY_MS;
    const { scheduler } = (this.term ??= this.beginTerm(epoch));
    const survey = await this.ports.store.survey();
    await scheduler.reconcile(survey);
    for (const { id, state } of survey.taskManagers) if (state === 'gone') this.forget(id);
    return survey.taskManagers.some(({ state }) => state === 'disconnected') ? ALERT_MS : HEARTBEAT_MS;
  }

  private beginTerm(epoch: number): NonNullable<Leadership['term']> {
    const scheduler = new Scheduler(epoch, this.ports);
    this.ports.leading(epoch);
    const stopListening = this.ports.listen((report) =>
      report.type === 'wake' ? this.wake() : scheduler.receive(report),
    );
    return { scheduler, stopListening };
  }

  private endTerm(): void {
    if (!this.term) return;
    this.term.scheduler.stop();
    this.term.stopListening();
    this.term = undefined;
    this.ports.leading(undefined);
  }

  /** Not waited for: it takes as long as Redis is down. */
  private forget(taskManager: string): void {
    if (this.discarding.has(taskManager)) return;
    this.discarding.add(taskManager);
    this.ports
      .discard(taskManager)
      .then(() => this.ports.store.forgetTaskManager(taskManager))
      .catch((error: unknown) => this.ports.failed(error))
      .finally(() => this.discarding.delete(taskManager));
  }
}
