import type { SlotCommand } from '#core/runtime/ports.js';
import type { SlotSnapshot } from '#core/runtime/snapshot.js';
import type { InspectRequest, SlotStatus } from '#core/runtime/status.js';
import type {
  AttemptFailure,
  AttemptProgress,
  Deploy,
  InspectionAnswer,
  Report,
} from '#messaging/protocol.js';

/** What one slot says of its progress. See `SlotEvent`. */
export type SlotNews = { readonly subtask: number } & (
  | { readonly type: 'running' | 'changed' | 'finished' }
  /** A `finished` snapshot comes with the slot's last status. */
  | { readonly type: 'snapshot'; readonly snapshot: SlotSnapshot; readonly status?: SlotStatus }
  | { readonly type: 'committed'; readonly checkpoint: number }
);

export type AttemptNews =
  | SlotNews
  | { readonly type: 'failed'; readonly failure: AttemptFailure }
  /** The attempt was over before it began. */
  | { readonly type: 'over' };

/** The slots that one task manager runs for one attempt. */
export interface LocalSlots {
  /** Goes to every slot, in order, also before they have started. */
  command(command: SlotCommand): void;
  inspect(subtask: number, request: InspectRequest): Promise<InspectionAnswer>;
  /** Called at most once. */
  stop(): void;
}

export function subtasksOf({ placement }: Deploy, taskManager: string): number[] {
  return placement.flatMap((holder, subtask) => (holder === taskManager ? [subtask] : []));
}

/** Sums up what an attempt's local slots say into what the leader is told. */
export class Attempt {
  private readonly subtasks: readonly number[];
  private readonly running = new Set<number>();
  private readonly finished = new Set<number>();
  private readonly committed = new Map<number, number>();
  /** Each slot's latest. */
  private readonly snapshots = new Map<number, { snapshot: SlotSnapshot; status?: SlotStatus }>();
  private changes = 0;
  private failure: AttemptFailure | undefined;
  private slots: LocalSlots | undefined;

  constructor(
    readonly deploy: Deploy,
    private readonly taskManager: string,
    private readonly report: (report: Report) => void,
  ) {
    this.subtasks = subtasksOf(deploy, taskManager);
  }

  get progress(): AttemptProgress {
    return {
      jobId: this.deploy.jobId,
      attempt: this.deploy.attempt,
      running: this.running.size === this.subtasks.length,
      changes: this.changes,
      finished: this.finished.size === this.subtasks.length,
      committed: Math.min(...this.subtasks.map((subtask) => this.committed.get(subtask) ?? 0)),
      ...(this.failure && { failure: this.failure }),
    };
  }

  runOn(slots: LocalSlots): void {
    this.slots = slots;
  }

  /** A command whose work is done was repeated because its answer was lost, so the answer is repeated. */
  command(command: SlotCommand): void {
    if (this.failure) return this.reportProgress();
    if (command.type === 'checkpoint' && this.reportSnapshots(command.checkpoint)) return;
    if (command.type === 'commit' && this.progress.committed >= command.checkpoint)
      return this.reportProgress();
    this.slots?.command(command);
  }

  async inspect(subtask: number, request: InspectRequest): Promise<InspectionAnswer> {
    if (this.slots && this.running.has(subtask)) return this.slots.inspect(subtask, request);
    return { type: 'unavailable', reason: `Subtask ${subtask} is not running.` };
  }

  hear(news: Exclude<AttemptNews, { type: 'over' }>): void {
    if (!this.slots) return;
    const before = JSON.stringify(this.progress);
    switch (news.type) {
      case 'running':
        this.running.add(news.subtask);
        break;
      case 'changed':
        this.changes++;
        break;
      case 'finished':
        this.finished.add(news.subtask);
        break;
      case 'committed':
        this.committed.set(news.subtask, Math.max(news.checkpoint, this.committed.get(news.subtask) ?? 0));
        break;
      case 'snapshot':
        this.snapshots.set(news.subtask, news);
        this.reportSnapshots(news.snapshot.checkpoint);
        break;
      case 'failed':
        this.failure = news.failure;
        this.stop();
        break;
    }
    if (JSON.stringify(this.progress) !== before) this.reportProgress();
  }

  reportProgress(): void {
    this.report({ type: 'progress', taskManager: this.taskManager, progress: this.progress });
  }

  stop(): void {
    const { slots } = this;
    this.slots = undefined;
    slots?.stop();
  }

  /** Does so, and says that it did, only if every local slot has taken this checkpoint. */
  private reportSnapshots(checkpoint: number): boolean {
    const taken = [...this.snapshots.values()].filter(({ snapshot }) => snapshot.checkpoint === checkpoint);
    if (taken.length < this.subtasks.length) return false;
    const snapshots = taken.map(({ snapshot }) => snapshot);
    const { jobId, attempt } = this.deploy;
    const statuses =
      snapshots.every(({ finished }) => finished) && taken.flatMap(({ status }) => status ?? []);
    this.report({ type: 'snapshots', jobId, attempt, checkpoint, snapshots, ...(statuses && { statuses }) });
    return true;
  }
}
