import { JobError } from '../errors.js';
import type { JobPlan, PlanNode } from '../graph/plan.js';
import type { Json } from '../json.js';
import type { SlotAssignment } from './ports.js';
import { SNAPSHOT_FORMAT, type NodeSnapshot, type SlotSnapshot } from './snapshot.js';
import { fromWatermarkValue, type WatermarkValue } from './status.js';

/** Refuses a checkpoint that this release cannot read, or that is not whole, before any of it is used. */
export function checkSnapshots(snapshots: readonly SlotSnapshot[]): void {
  const newer = snapshots.find(({ format }) => format > SNAPSHOT_FORMAT);
  if (newer) {
    throw new JobError(
      `The checkpoint has format ${newer.format}, and this release reads up to ${SNAPSHOT_FORMAT}. Use the release that wrote it, or a later one.`,
    );
  }
  const subtasks = new Set(snapshots.map(({ subtask }) => subtask));
  if (
    snapshots.some(
      ({ parallelism, checkpoint }) =>
        parallelism !== subtasks.size || checkpoint !== snapshots[0]!.checkpoint,
    )
  ) {
    throw new JobError(
      'The checkpoint is damaged: it lacks the part of a subtask. Restore the database from a backup, or start the job from a savepoint.',
    );
  }
}

/**
 * Refuses to leave state behind because a slot has built another graph than was submitted. An upgrade may drop
 * state, but it has been asked, and then the submitted plan says the same as the slot's.
 */
export function checkRebuilt(snapshots: readonly SlotSnapshot[], submitted: JobPlan, rebuilt: JobPlan): void {
  const [asSubmitted, asRebuilt] = [submitted, rebuilt].map(
    ({ nodes }) => new Map(nodes.map(({ id, state }) => [id, state])),
  );
  for (const { node, shape } of snapshots[0]?.nodes ?? []) {
    const now = asRebuilt!.get(node);
    if (shape === undefined || now === shape || now === asSubmitted!.get(node)) continue;
    throw new JobError(
      `The step "${node}" holds ${shape}, but the job's code now makes it hold ${now ?? 'nothing'}. A job must build the same graph every time: ` +
        'put back what it reads from its surroundings and resume it, or upgrade it.',
    );
  }
}

/** What a checkpoint holds for one node, as one subtask of a new attempt sees it. */
export class RestoredNode {
  /** By former subtask. Empty when there is no checkpoint, or no state of this id and shape in it. */
  readonly former: readonly NodeSnapshot[];
  /** Whether each subtask takes over from the one with its number. */
  readonly sameParallelism: boolean;
  readonly resetWatermarks: boolean;

  constructor(
    node: PlanNode,
    private readonly assignment: SlotAssignment,
  ) {
    const { snapshots = [], resetWatermarks = false } = assignment.restore ?? {};
    this.former = snapshots
      .toSorted((a, b) => a.subtask - b.subtask)
      .flatMap(({ nodes }) =>
        nodes.filter((stored) => stored.node === node.id && stored.shape === node.state),
      );
    this.sameParallelism = this.former.length === assignment.parallelism;
    this.resetWatermarks = resetWatermarks;
  }

  /** A part as this very subtask left it, unless the job was rescaled. */
  own<T>(part: string): T | undefined {
    return this.sameParallelism
      ? (this.former[this.assignment.subtask]!.parts[part] as T | undefined)
      : undefined;
  }

  /** A part of those former subtasks that fall to this one, so that across all subtasks each is taken once. */
  inherited<T>(part: string): T[] {
    const { subtask, parallelism } = this.assignment;
    return this.former.flatMap(({ parts }, index): Json[] =>
      index % parallelism === subtask && part in parts ? [parts[part]!] : [],
    ) as T[];
  }

  /** The watermark of each former subtask. */
  watermarks(): number[] {
    return this.resetWatermarks
      ? []
      : this.former.map(({ parts }) => fromWatermarkValue((parts.watermark ?? 'min') as WatermarkValue));
  }
}
