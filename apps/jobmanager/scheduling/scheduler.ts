import type { AttemptProgress, Report } from '#messaging/protocol.js';
import type { Survey } from '#storage/jobs/leader-store.js';
import { JobDriver } from './job-driver.js';
import type { DriverPorts } from './job-driver.js';
import { manage } from './managed-job.js';
import type { World } from './placement.js';

export interface SchedulerPorts extends DriverPorts {
  /** See `World`. */
  readonly spanning: boolean;
  /** Told of what went wrong and will be tried again. */
  failed(error: unknown, jobId?: string): void;
}

/** All the jobs of one term of leadership. */
export class Scheduler {
  private readonly drivers = new Map<string, JobDriver>();
  /** The slots of jobs that the survey lists but that have to be read again, which must not be given away. */
  private readonly unread = new Map<string, readonly string[]>();
  private readonly claiming = new Set<string>();
  private taskManagers: World['taskManagers'] = new Map();
  private order: readonly string[] = [];
  private stopped = false;

  constructor(
    readonly epoch: number,
    private readonly ports: SchedulerPorts,
  ) {}

  /** Brings in what the database says. Calls must not overlap. */
  async reconcile({ taskManagers, jobs }: Survey<AttemptProgress>): Promise<void> {
    // No job is placed before the slots of those that already run are known.
    await Promise.all(jobs.map(({ id, serial }) => this.read(id, serial)));
    if (this.stopped) return;
    this.taskManagers = new Map(taskManagers.map((lease) => [lease.id, lease]));
    this.order = jobs.map(({ id }) => id);
    for (const id of this.unread.keys()) if (!this.order.includes(id)) this.unread.delete(id);
    for (const { id: taskManager, attempts } of taskManagers)
      for (const progress of attempts)
        this.drivers.get(progress.jobId)?.tell({ type: 'progress', taskManager, progress });
    this.claiming.clear();
    for (const id of this.order) this.drivers.get(id)?.drive();
  }

  receive(report: Exclude<Report, { type: 'wake' }>): void {
    const jobId = report.type === 'progress' ? report.progress.jobId : report.jobId;
    const driver = this.drivers.get(jobId);
    driver?.tell(report);
    if (!this.claiming.has(jobId)) driver?.drive();
  }

  stop(): void {
    this.stopped = true;
    for (const driver of this.drivers.values()) driver.stop();
    this.drivers.clear();
  }

  private async read(id: string, serial: number): Promise<void> {
    const { store, clock, spanning } = this.ports;
    const known = this.drivers.get(id);
    try {
      if (known) {
        const requests = known.job.requests.serial < serial ? await store.requests(id) : undefined;
        if (requests) known.tell({ type: 'requests', requests });
        return;
      }
      const claimed = await store.claim(id, this.epoch);
      if (!claimed || this.stopped) return;
      const job = manage(id, claimed.requests, claimed.actual, clock.now());
      const driver: JobDriver = new JobDriver(job, claimed.claim, this.ports, {
        world: () => ({
          now: clock.now(),
          spanning,
          taskManagers: this.taskManagers,
          taken: () => this.takenBeside(id),
        }),
        slotsChanged: () => this.offerSlots(),
        ended: (error) => this.drop(driver, error),
      });
      this.drivers.set(id, driver);
      // It is not driven until the task managers that the survey found are in place.
      this.claiming.add(id);
      this.unread.delete(id);
    } catch (error) {
      this.ports.failed(error, id);
    }
  }

  private drop({ job }: JobDriver, error: unknown): void {
    this.drivers.delete(job.id);
    if (error === undefined) return this.offerSlots();
    this.unread.set(job.id, job.actual.attempt?.placement ?? []);
    this.ports.failed(error, job.id);
  }

  /** The job that has waited longest is asked first. */
  private offerSlots(): void {
    for (const id of this.order) {
      const driver = this.drivers.get(id);
      if (driver?.job.actual.waitingForSlots && !this.claiming.has(id)) driver.drive();
    }
  }

  private takenBeside(jobId: string): Map<string, number> {
    const others = [...this.drivers.values()].filter(({ job }) => job.id !== jobId);
    const slots = [...others.map(({ job }) => job.actual.attempt?.placement ?? []), ...this.unread.values()];
    const taken = new Map<string, number>();
    for (const taskManager of slots.flat()) taken.set(taskManager, (taken.get(taskManager) ?? 0) + 1);
    return taken;
  }
}
