import { NodeError } from '../errors.js';
import type { JobPlan } from '../graph/plan.js';
import { assembleSnapshot } from './assemble.js';
import type { SlotHost } from './host.js';
import type { SlotEvent } from './ports.js';
import { SNAPSHOT_FORMAT, type SlotSnapshot } from './snapshot.js';
import { SourceTask } from './source-task.js';
import type { Task, TaskSnapshot } from './task.js';

/** A slot's side of checkpoints: it starts barriers, gathers its tasks' snapshots, and has its sinks commit. */
export class SlotCheckpoints {
  private latest: number;
  private cuts: TaskSnapshot[] = [];
  private allEnded = true;
  private reported: SlotSnapshot | undefined = undefined;
  private readonly waiters: (() => void)[] = [];

  constructor(
    private readonly slot: SlotHost,
    private readonly plan: JobPlan,
    private readonly tasks: readonly Task[],
    private readonly report: (event: SlotEvent) => void,
  ) {
    this.latest = slot.assignment.firstCheckpoint - 1;
    for (const task of tasks)
      task.onBarrier = (checkpoint, snapshot) => this.taskCut(task, checkpoint, snapshot);
  }

  /** False for a checkpoint that was started before. Its snapshot is then reported again, as that may have been lost. */
  start(checkpoint: number): boolean {
    if (checkpoint === this.reported?.checkpoint) this.report({ type: 'snapshot', snapshot: this.reported });
    if (checkpoint <= this.latest) return false;
    this.latest = checkpoint;
    for (const task of this.tasks) if (task instanceof SourceTask) task.trigger(checkpoint);
    for (const resolve of this.waiters.splice(0)) resolve();
    return true;
  }

  after(checkpoint: number): Promise<void> {
    return this.latest > checkpoint
      ? Promise.resolve()
      : new Promise((resolve) => this.waiters.push(resolve));
  }

  async commit(checkpoint: number): Promise<void> {
    const sinks = this.tasks.flatMap((task) => task.sinks);
    await Promise.all([
      ...sinks.map((sink) =>
        sink.commit(checkpoint).catch((error: unknown) => Promise.reject(NodeError.of(sink.node, error))),
      ),
      ...this.tasks.filter((task) => task instanceof SourceTask).map((task) => task.commit(checkpoint)),
    ]);
    this.report({ type: 'committed', checkpoint });
  }

  private taskCut(task: Task, checkpoint: number, snapshot: TaskSnapshot): void {
    snapshot.catch((error: unknown) => this.slot.fail(error));
    this.allEnded &&= task.ended;
    if (this.cuts.push(snapshot) < this.tasks.length) return;
    this.gather(checkpoint, this.cuts, this.allEnded).catch((error: unknown) => this.slot.fail(error));
    this.cuts = [];
    this.allEnded = true;
  }

  private async gather(checkpoint: number, cuts: readonly TaskSnapshot[], finished: boolean): Promise<void> {
    const pieces = (await Promise.all(cuts)).flat();
    const { subtask, parallelism } = this.slot.assignment;
    const snapshot: SlotSnapshot = {
      format: SNAPSHOT_FORMAT,
      checkpoint,
      subtask,
      parallelism,
      finished,
      writtenBytes: pieces.reduce((sum, { writtenBytes = 0 }) => sum + writtenBytes, 0),
      nodes: this.plan.nodes.map((node) =>
        assembleSnapshot(
          node,
          pieces.filter((piece) => piece.node === node.id),
        ),
      ),
    };
    // Through text, so that it is the same in memory as it would be from a database.
    this.reported = JSON.parse(JSON.stringify(snapshot)) as SlotSnapshot;
    this.report({ type: 'snapshot', snapshot: this.reported });
  }
}
