import type { JobGraph } from '../graph/graph.js';
import type { Restore, SlotCommand, SlotEvent, SlotPorts } from './ports.js';
import { Slot } from './slot.js';
import type { SlotSnapshot } from './snapshot.js';
import type { SlotStatus } from './status.js';

export interface LocalOptions extends Pick<
  SlotPorts,
  'clock' | 'blobs' | 'topics' | 'lateEvents' | 'deadLetters'
> {
  readonly jobId: string;
  readonly attempt: number;
  readonly restore?: Restore | undefined;
  onLog(event: Extract<SlotEvent, { type: 'log' }>): void;
}

/** All slots of one attempt in this thread, and what they have reported. */
export class LocalSlots {
  readonly graph: JobGraph;
  readonly slots: Slot[];
  /** Whether a slot has changed since the last checkpoint began. */
  changed = false;
  failure: { readonly error: unknown } | undefined = undefined;
  /** Called after each report. */
  onReport: () => void = () => {};
  private readonly counts = { running: 0, finished: 0, committed: 0 };
  private snapshots: SlotSnapshot[] = [];
  private lastCheckpoint: number;

  /** Each slot gets a graph of its own, as it would in a thread, so that they share no closure. */
  constructor(build: () => JobGraph, { jobId, attempt, restore, ...options }: LocalOptions) {
    this.graph = build();
    const { parallelism } = this.graph.plan.settings;
    this.lastCheckpoint = restore?.snapshots[0]?.checkpoint ?? 0;
    this.slots = Array.from({ length: parallelism }, (_, subtask) => {
      const assignment = {
        jobId,
        attempt,
        subtask,
        parallelism,
        restore,
        firstCheckpoint: this.lastCheckpoint + 1,
      };
      return new Slot(subtask === 0 ? this.graph : build(), assignment, {
        ...options,
        transport: { send: (to, message) => this.slots[to]!.receive(subtask, message) },
        report: (event) => (event.type === 'log' ? options.onLog(event) : this.note(event)),
      });
    });
    for (const slot of this.slots) slot.start();
  }

  /** Whether every slot has said so: for `committed`, of the last checkpoint. */
  all(what: keyof typeof this.counts): boolean {
    return this.counts[what] === this.slots.length;
  }

  /** The last checkpoint, once every slot has taken its part. */
  get checkpoint(): SlotSnapshot[] | undefined {
    return this.snapshots.length === this.slots.length ? this.snapshots : undefined;
  }

  startCheckpoint(): void {
    this.snapshots = [];
    this.counts.committed = 0;
    this.changed = false;
    this.tell({ type: 'checkpoint', checkpoint: ++this.lastCheckpoint });
  }

  commit(): void {
    this.tell({ type: 'commit', checkpoint: this.lastCheckpoint });
  }

  tell(command: SlotCommand): void {
    for (const slot of this.slots) slot.handle(command);
  }

  status(): SlotStatus[] {
    return this.slots.map((slot) => slot.status());
  }

  async close(): Promise<void> {
    await Promise.all(this.slots.map((slot) => slot.close()));
  }

  private note(event: Exclude<SlotEvent, { type: 'log' }>): void {
    if (event.type === 'changed') this.changed = true;
    else if (event.type === 'failed') this.failure ??= event;
    else if (event.type === 'snapshot') this.snapshots.push(event.snapshot);
    else this.counts[event.type]++;
    this.onReport();
  }
}
