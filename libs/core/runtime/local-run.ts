import { JobError } from '../errors.js';
import type { JobGraph } from '../graph/graph.js';
import { systemClock } from '../time/clock.js';
import { unusableInput } from './accounts.js';
import { LocalSlots, type LocalOptions } from './local-slots.js';
import type { SlotSnapshot } from './snapshot.js';
import type { SlotStatus } from './status.js';

export interface LocalRunOptions
  extends
    Partial<Omit<LocalOptions, 'lateEvents' | 'deadLetters' | 'onLog'>>,
    Pick<LocalOptions, 'lateEvents' | 'deadLetters' | 'onLog'> {
  /** Called when a checkpoint is complete, before its output is committed. */
  onCheckpoint?(snapshots: readonly SlotSnapshot[]): void;
}

/** Runs a job in this thread, with no services. Checkpoints are taken so that sinks commit, and nothing restarts. */
export class LocalRun {
  /** Resolves when the input has ended and all output is committed, or after `cancel`. */
  readonly done: Promise<void>;
  private readonly slots: LocalSlots;
  private cancelled = false;

  constructor(
    build: () => JobGraph,
    private readonly options: LocalRunOptions,
  ) {
    const { clock = systemClock, jobId = crypto.randomUUID().replaceAll('-', ''), attempt = 1 } = options;
    this.slots = new LocalSlots(build, { ...options, clock, jobId, attempt });
    this.done = this.coordinate().finally(() => this.slots.close());
  }

  status(): SlotStatus[] {
    return this.slots.status();
  }

  drain(): void {
    this.slots.tell({ type: 'drain', ends: {} });
  }

  async cancel(): Promise<void> {
    this.cancelled = true;
    this.slots.onReport();
    await Promise.all([this.slots.close(), this.done.catch(() => {})]);
  }

  private async coordinate(): Promise<void> {
    const { slots, options } = this;
    const { plan } = slots.graph;
    const clock = options.clock ?? systemClock;
    if (!(await this.until(() => slots.all('running')))) return;
    for (let finished = false; !finished;) {
      // The timer also keeps the process alive while a source waits without one.
      let due = false;
      const cancel = clock.at(clock.now() + plan.settings.checkpointIntervalMs, () => {
        due = true;
        slots.onReport();
      });
      if (!(await this.until(() => due || slots.all('finished')).finally(cancel))) return;
      if (!slots.changed && !slots.all('finished')) continue;
      slots.startCheckpoint();
      if (!(await this.until(() => slots.checkpoint !== undefined))) return;
      finished = slots.checkpoint!.every((snapshot) => snapshot.finished);
      options.onCheckpoint?.(slots.checkpoint!);
      slots.commit();
      if (!(await this.until(() => slots.all('committed')))) return;
    }
    const unusable = unusableInput(plan, slots.status());
    if (unusable) throw new JobError(unusable);
  }

  /** False if the run was cancelled first. Throws if it failed. */
  private async until(holds: () => boolean): Promise<boolean> {
    const { slots } = this;
    while (!slots.failure && !this.cancelled && !holds())
      await new Promise<void>((resolve) => (slots.onReport = resolve));
    if (slots.failure) throw slots.failure.error;
    return !this.cancelled;
  }
}
